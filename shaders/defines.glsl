// Every define that the Python side may give a shader. A name that is given, or tested by an #if, and is not declared
// here is an error. A program is compiled for each set of values that its shaders name, and holds only what it uses.

#pragma input VERTEX_SHADER

// The camera and the picture
#pragma input ORTHOGRAPHIC
#pragma input LENS          // it distorts
#pragma input MULTISAMPLED
#pragma input SAMPLES       // of the target that is resolved
#pragma input LINEAR        // the colour space of the material, or else of the picture
#pragma input DISPLAY_PICTURE  // the material is linear, and the picture as a whole is not
#pragma input EXPOSED       // the exposure is not 1
#pragma input TONE_MAPPING
#pragma input DITHER
#pragma input SHOWS_ENVIRONMENT  // as its background
#pragma input BACKDROP

// The mesh
#pragma input TRIANGLES     // and not lines or points
#pragma input WIDENED       // its lines or points are drawn as quads
#pragma input HAS_NORMALS
#pragma input HAS_UVS
#pragma input HAS_UVS2
#pragma input HAS_COLORS
#pragma input HAS_TANGENTS
#pragma input COARSE        // its smooth surface stands well off its triangles
#pragma input SMEARED       // its normals were averaged over sharp edges
#pragma input FINELY_DIVIDED  // by adaptive subdivision
#pragma input ON_PATCHES    // each triangle has vertices of its own, which say where in it a pixel is

// The material
#pragma input FLAT_SHADING
#pragma input PHONG_SHADING
#pragma input REPLACE       // it shows its texture alone
#pragma input REFLECTANCE   // the model of the material being drawn
#pragma input SPECULAR_IS_F0
#pragma input CUT_OUT
#pragma input TRANSLUCENT
#pragma input RECEIVES_SHADOW

// What any of the program's materials uses
#pragma input USES_PHONG
#pragma input USES_BLINN_PHONG
#pragma input USES_COOK_TORRANCE
#pragma input USES_GGX
#pragma input ANISOTROPIC
#pragma input MIRRORS
#pragma input GLASS
#pragma input SCATTERS      // light under its surface
#pragma input HAS_IOR       // other than 1.5
#pragma input COATED        // any of the next four
#pragma input TINTED_SPECULAR
#pragma input IRIDESCENCE
#pragma input SHEEN
#pragma input CLEARCOAT
#pragma input HAS_PATTERN
#pragma input HAS_SOLID_PATTERN

// Maps. The rasteriser defines each as the fields of its MapKind, and the tracers as its place in a material's record.
#pragma input TEXTURE
#pragma input AMBIENT_MAP
#pragma input SPECULAR_MAP
#pragma input SHININESS_MAP
#pragma input EMISSION_MAP
#pragma input OPACITY_MAP
#pragma input METALLIC_ROUGHNESS_MAP
#pragma input OCCLUSION_MAP
#pragma input TRANSMISSION_MAP
#pragma input NORMAL_MAP
#pragma input BUMP_MAP
#pragma input DIRECTION_MAP
#pragma input COATING_MAPS      // a list of all those of lib/coatings.glsl
#pragma input MAPS              // how many
#pragma input PICTURES          // how many of them are pictures; those are numbered first
#pragma input FOR_EACH_PICTURE  // FOR_EACH_PICTURE(statement) repeats a statement with `i` set to each in turn

// Lights, in this order: with sharp shadow maps, with soft ones, with a shadow mask, with ray shadows, with none
#pragma input LIGHTS            // how many
#pragma input SHARP_MAP_LIGHTS  // where the first group ends
#pragma input MAP_LIGHTS        // the second
#pragma input MASK_LIGHTS       // the third
#pragma input SHADOWED_LIGHTS   // the fourth
#pragma input LIGHT_TYPES
#pragma input FOR_EACH_LIGHT
#pragma input FOR_SHADOWED_LIGHTS
#pragma input FOR_UNSHADOWED_LIGHTS
#pragma input LIGHTS_HAVE_AMBIENT
#pragma input LIGHTS_HAVE_OWN_SPECULAR
#pragma input LIGHTS_HAVE_RANGE
#pragma input ENVIRONMENT_LIGHTS  // image-based lighting (IBL)

// Shadow maps
#pragma input SHADOW_MAPS       // how many
#pragma input ONE_MAP_A_LIGHT
#pragma input ONE_MAP_IN_ATLAS
#pragma input FINE_MAPS         // every texel is well under a pixel
#pragma input STIPPLED_MAPS     // translucent casters fill only some of every 2 x 2 texels
#pragma input WALLS             // thin ones cast shadows

// Passes
#pragma input PEEL              // one layer of depth peeling is drawn
#pragma input LISTED            // translucent fragments go into lists. The shader is then GLSL 430
#pragma input LAYERS            // there are translucent layers to compose
#pragma input TINTED_LAYERS     // some are glass, so each lets a colour through
#pragma input ABSORBING_LAYERS  // and some of that glass absorbs
#pragma input OUTPUT_DEPTH      // the number of its attachment
#pragma input OUTPUT_NORMAL
#pragma input OUTPUT_IDS
#pragma input OUTPUT_ALBEDO
#pragma input OUTPUT_RADIANCE   // in place of the colour
#pragma input PROBE
#pragma input PROBE_ONE_VERTEX

// trace/. A mesh's or a material's define above there says that some mesh or material has the feature.
#pragma input ROW_BITS                // a table's rows are 2 to this power long
#pragma input SLOTS_A_ROW             // of the textures that hold the paths' states
#pragma input OCTANTS                 // how many lists of nodes each BVH has: 8 or 1
#pragma input INSTANCED               // some meshes are reached through instances
#pragma input LOOSE_QUADS             // and some are laid out in the world
#pragma input SEE_THROUGH             // cut-outs, translucency or glass
#pragma input ONE_SIDED
#pragma input ABSORBS
#pragma input UNLIT
#pragma input VERTEX_LIT              // flat or Gouraud shading
#pragma input ANISOTROPIC_FILTERS
#pragma input MIXED_SPACES            // some materials are linear, and some not
#pragma input AREA_LIGHTS
#pragma input ENVIRONMENT_SHOWN_FROM  // the first kind of ray that sees it, if there is one
#pragma input TRANSPARENT_BACKGROUND
#pragma input HOLDS_RADIANCE          // the total is of light, and not of finished colours

// occlusion/. The first four are each the number of a layer.
#pragma input OCCLUDED_SURFACES
#pragma input OCCLUDED_LAYERS  // translucent ones
#pragma input CAUGHT_BY_HOLDOUTS
#pragma input CAUGHT_BY_GROUND
#pragma input GROUND
#pragma input HOLDOUTS  // for the tracers

// radiosity/ and subsurface/
#pragma input RADIOSITY        // there are patches to take light from
#pragma input BLURRED_MIRRORS  // they show that light, as there is no environment

// software/
#pragma input RELAYED_LIGHTS        // how many
#pragma input PLACES_FROM_VERTICES  // the vertex shader projects onto the shadow maps
#pragma input FACES_AWAY            // from every light that casts shadows
#pragma input CLEARS

// What glTF's KHR_materials extensions put on a GGX surface, from the bottom up.

struct Coatings {
    vec3 specular_color;
    float specular_strength;
    float iridescence, film_ior, thinnest_film, film_thickness;  // in nanometres
    vec3 sheen;
    float sheen_roughness;
    float clearcoat, clearcoat_roughness, clearcoat_normal_scale;
};

const Coatings NO_COATINGS = Coatings(vec3(1.0), 1.0, 0.0, 1.0, 0.0, 0.0, vec3(0.0), 0.0, 0.0, 0.0, 0.0);

// Their maps.
const int SPECULAR_STRENGTH_MAP = 0, SPECULAR_COLOR_MAP = 1, IRIDESCENCE_MAP = 2, FILM_THICKNESS_MAP = 3, SHEEN_MAP = 4;
const int SHEEN_ROUGHNESS_MAP = 5, CLEARCOAT_MAP = 6, CLEARCOAT_ROUGHNESS_MAP = 7, CLEARCOAT_NORMAL_MAP = 8;
#define EACH_COATING_MAP(make) Map[](make(0), make(1), make(2), make(3), make(4), make(5), make(6), make(7), make(8))

Coatings coatings_from(mat4 rows) {
    return Coatings(
        rows[0].rgb, rows[0].a, rows[1].x, rows[1].y, rows[1].z, rows[1].w, rows[2].rgb, rows[2].a, rows[3].x, rows[3].y, rows[3].z
    );
}

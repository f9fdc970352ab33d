// Depth-fail counting (Carmack 2000; Everitt and Kilgard 2002). Faces behind the scene add up to the number of
// volumes that the visible point is inside, wherever the eye is.
out float out_count;

void main() {
    out_count = gl_FrontFacing ? 1.0 : -1.0;
}

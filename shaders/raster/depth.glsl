// The precision of depth, on which depth peeling and the fragment lists must agree.
const float DEPTH_UNIT = 1.0 / 16777216.0;
const float ROUNDING = 2.0 * DEPTH_UNIT;  // translucent fragments this close are one

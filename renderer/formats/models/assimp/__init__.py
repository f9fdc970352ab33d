"""FBX, COLLADA and 3DS, by the Open Asset Import Library."""

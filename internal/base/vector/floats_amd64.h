// FLOATS sets every lane of a register to the float64 that has these bits.
#define FLOATS(bits, x, y) MOVQ $bits, AX; VMOVQ AX, x; VPBROADCASTQ x, y

#include "textflag.h"

// The bytes 32 down to 1.
DATA countdown<>+0(SB)/8, $0x191a1b1c1d1e1f20
DATA countdown<>+8(SB)/8, $0x1112131415161718
DATA countdown<>+16(SB)/8, $0x090a0b0c0d0e0f10
DATA countdown<>+24(SB)/8, $0x0102030405060708
GLOBL countdown<>(SB), RODATA|NOPTR, $32

// TOTAL leaves the sum of the 32-bit lanes of y in AX.
#define TOTAL(x, y) VEXTRACTI128 $1, y, X3; VPADDD X3, x, x; VPHADDD x, x, x; VPHADDD x, x, x; VMOVD x, AX

// func byteSumsAVX2(data []byte) (plain, weighted uint32)
TEXT ·byteSumsAVX2(SB), NOSPLIT, $0-32
	MOVQ     data_base+0(FP), SI
	MOVQ     data_len+8(FP), CX
	VMOVDQU  countdown<>(SB), Y5
	VPCMPEQW Y6, Y6, Y6
	VPSRLW   $15, Y6, Y6         // ones
	VPXOR    Y7, Y7, Y7
	VPXOR    Y0, Y0, Y0          // the bytes so far
	VPXOR    Y1, Y1, Y1          // each, times its distance from the end of its 32
	VPXOR    Y2, Y2, Y2          // each, once for every later 32

more:
	VMOVDQU    (SI), Y3
	VPADDD     Y0, Y2, Y2
	VPSADBW    Y7, Y3, Y4
	VPADDD     Y4, Y0, Y0
	VPMADDUBSW Y5, Y3, Y4
	VPMADDWD   Y6, Y4, Y4
	VPADDD     Y4, Y1, Y1
	ADDQ       $32, SI
	SUBQ       $32, CX
	JG         more

	VPSLLD $5, Y2, Y2
	VPADDD Y2, Y1, Y1
	TOTAL(X0, Y0)
	MOVL   AX, plain+24(FP)
	TOTAL(X1, Y1)
	MOVL   AX, weighted+28(FP)
	VZEROUPPER
	RET

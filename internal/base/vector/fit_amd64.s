#include "go_asm.h"
#include "textflag.h"
#include "floats_amd64.h"

#define TERM(field, y) VBROADCASTSD ·cephes+(field)(SB), y

// HORNER leaves in y the polynomial in Y3 that has the six terms of a field.
#define STEP(field, y) VMULPD Y3, y, y; TERM(field, Y6); VADDPD Y6, y, y
#define HORNER(field, y) \
	TERM(field, y); STEP(field+8, y); STEP(field+16, y); STEP(field+24, y); STEP(field+32, y); STEP(field+40, y)

// func sincosAVX2(sin, cos, angles []float64) (done bool)
TEXT ·sincosAVX2(SB), NOSPLIT, $0-73
	MOVQ     sin_base+0(FP), R8
	MOVQ     cos_base+24(FP), R9
	MOVQ     angles_base+48(FP), SI
	MOVQ     angles_len+56(FP), CX
	FLOATS(0x8000000000000000, X15, Y15) // the sign
	FLOATS(0x3ff0000000000000, X14, Y14) // 1
	FLOATS(0x3fe0000000000000, X13, Y13) // 0.5
	FLOATS(0x41c0000000000000, X12, Y12) // 2^29, from which package math reduces in another way
	VPCMPEQD X11, X11, X11
	VPSRLD   $31, X11, X11               // ones
	VXORPD   Y10, Y10, Y10               // the lanes that were ever out of range
	XORL     BX, BX
	JMP      test

four:
	VMOVUPD (SI)(BX*8), Y0
	VANDNPD Y0, Y15, Y2
	VCMPPD  $5, Y12, Y2, Y1
	VORPD   Y1, Y10, Y10

	// Y1 is the nearest even number of eighths of a turn, and Y2 what is left of the angle.
	TERM(sincosTerms_perEighth, Y1)
	VMULPD      Y2, Y1, Y1
	VCVTTPD2DQY Y1, X1
	VPADDD      X11, X1, X1
	VPANDN      X1, X11, X1
	VCVTDQ2PD   X1, Y3
	TERM(sincosTerms_eighth, Y4)
	TERM(sincosTerms_eighth+8, Y5)
	TERM(sincosTerms_eighth+16, Y6)
	VMULPD      Y3, Y4, Y4
	VMULPD      Y3, Y5, Y5
	VMULPD      Y3, Y6, Y6
	VSUBPD      Y4, Y2, Y2
	VSUBPD      Y5, Y2, Y2
	VSUBPD      Y6, Y2, Y2

	// Its sine goes to Y4, and its cosine to Y5.
	VMULPD Y2, Y2, Y3
	HORNER(sincosTerms_sin, Y4)
	HORNER(sincosTerms_cos, Y5)
	VMULPD Y3, Y2, Y6
	VMULPD Y6, Y4, Y4
	VADDPD Y2, Y4, Y4
	VMULPD Y3, Y3, Y6
	VMULPD Y6, Y5, Y5
	VMULPD Y13, Y3, Y6
	VSUBPD Y6, Y14, Y6
	VADDPD Y6, Y5, Y5

	// A quarter turn, in the sign of Y2, swaps the two. With a half turn, in that of Y3, it sets their signs.
	VPMOVZXDQ X1, Y1
	VPSLLQ    $62, Y1, Y2
	VPSLLQ    $61, Y1, Y3
	VBLENDVPD Y2, Y5, Y4, Y6
	VBLENDVPD Y2, Y4, Y5, Y7
	VXORPD    Y3, Y0, Y0
	VXORPD    Y3, Y2, Y2
	VANDPD    Y15, Y0, Y0
	VANDPD    Y15, Y2, Y2
	VXORPD    Y0, Y6, Y6
	VXORPD    Y2, Y7, Y7
	VMOVUPD   Y6, (R8)(BX*8)
	VMOVUPD   Y7, (R9)(BX*8)
	ADDQ      $4, BX

test:
	CMPQ    BX, CX
	JL      four
	VTESTPD Y10, Y10
	SETEQ   done+72(FP)
	VZEROUPPER
	RET

// ADDPOINT adds a point to the three rows of Sums in Y8 to Y10. Its weight is the chosen lane of Y4.
#define ADDPOINT(point, lane) \
	VBLENDPD $1, Y11, point, point; \
	VPERMPD  $lane, Y4, Y5; VMULPD point, Y5, Y5; VADDPD Y5, Y8, Y8; \
	VPERMPD  $0x55, Y5, Y6; VMULPD point, Y6, Y6; VADDPD Y6, Y9, Y9; \
	VPERMPD  $0xaa, Y5, Y7; VMULPD point, Y7, Y7; VADDPD Y7, Y10, Y10

// func weighedSumAVX2(sums *Sums, points []Point, from *Plane, perOff float64)
TEXT ·weighedSumAVX2(SB), NOSPLIT, $0-48
	MOVQ         sums+0(FP), DI
	MOVQ         points_base+8(FP), SI
	MOVQ         points_len+16(FP), CX
	MOVQ         from+32(FP), BX
	VMOVUPD      (DI), Y8
	VMOVUPD      32(DI), Y9
	VMOVUPD      64(DI), Y10
	FLOATS(0x3ff0000000000000, X11, Y11) // 1
	VBROADCASTSD (BX), Y12
	VBROADCASTSD 8(BX), Y13
	VBROADCASTSD 16(BX), Y14
	VBROADCASTSD perOff+40(FP), Y15
	JMP          test

four:
	// The weights of four points are worked out together: from Y4 to Y7 go their Weight, X, Y and Value.
	VMOVUPD    (SI), Y4
	VMOVUPD    64(SI), Y5
	VUNPCKLPD  32(SI), Y4, Y0
	VUNPCKHPD  32(SI), Y4, Y1
	VUNPCKLPD  96(SI), Y5, Y2
	VUNPCKHPD  96(SI), Y5, Y3
	VPERM2F128 $0x20, Y2, Y0, Y4
	VPERM2F128 $0x20, Y3, Y1, Y5
	VPERM2F128 $0x31, Y2, Y0, Y6
	VPERM2F128 $0x31, Y3, Y1, Y7
	VSUBPD     Y12, Y7, Y7
	VMULPD     Y13, Y5, Y5
	VSUBPD     Y5, Y7, Y7
	VMULPD     Y14, Y6, Y6
	VSUBPD     Y6, Y7, Y7
	VMULPD     Y15, Y7, Y7
	VMULPD     Y7, Y7, Y7
	VADDPD     Y11, Y7, Y7
	VDIVPD     Y7, Y4, Y4

	// The points are added one by one, since another order would round otherwise.
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	VMOVUPD 96(SI), Y3
	ADDPOINT(Y0, 0x00)
	ADDPOINT(Y1, 0x55)
	ADDPOINT(Y2, 0xaa)
	ADDPOINT(Y3, 0xff)
	ADDQ    $128, SI

test:
	SUBQ    $4, CX
	JGE     four
	VMOVUPD Y8, (DI)
	VMOVUPD Y9, 32(DI)
	VMOVUPD Y10, 64(DI)
	VZEROUPPER
	RET

#include "textflag.h"
#include "floats_amd64.h"

// func meansAVX2(dst []float64, to, from []uint32, fewest, most float64)
TEXT ·meansAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         to_base+24(FP), R8
	MOVQ         from_base+48(FP), R9
	VBROADCASTSD fewest+72(FP), Y8
	VBROADCASTSD most+80(FP), Y9
	FLOATS(0x3ff0000000000000, X10, Y10) // 1
	FLOATS(0x408f400000000000, X11, Y11) // 1000
	FLOATS(0x7ff8000000000001, X12, Y12) // math.NaN
	VPCMPEQD     X13, X13, X13
	VPSRLD       $24, X13, X13           // the bits of a count
	XORL         BX, BX
	JMP          test

four:
	VMOVDQU   (R8)(BX*4), X0
	VPSUBD    (R9)(BX*4), X0, X0
	VPAND     X13, X0, X1
	VPSRLD    $8, X0, X0
	VCVTDQ2PD X1, Y1
	VCVTDQ2PD X0, Y0
	VCMPPD    $1, Y8, Y1, Y2     // too few
	VCMPPD    $1, Y1, Y9, Y3     // too many
	VORPD     Y3, Y2, Y2
	VMULPD    Y11, Y1, Y1
	VDIVPD    Y1, Y10, Y1
	VMULPD    Y1, Y0, Y0
	VBLENDVPD Y2, Y12, Y0, Y0
	VMOVUPD   Y0, (DI)(BX*8)
	ADDQ      $4, BX

test:
	CMPQ BX, CX
	JL   four
	VZEROUPPER
	RET

// func addMomentsAVX2(counts, sums, squares, values []float64)
TEXT ·addMomentsAVX2(SB), NOSPLIT, $0-96
	MOVQ counts_base+0(FP), R8
	MOVQ sums_base+24(FP), R9
	MOVQ squares_base+48(FP), R10
	MOVQ values_base+72(FP), SI
	MOVQ values_len+80(FP), CX
	FLOATS(0x3ff0000000000000, X3, Y3) // 1
	SHLQ $3, CX
	XORL BX, BX
	JMP  test

four:
	VMOVUPD (SI)(BX*1), Y0
	VCMPPD  $7, Y0, Y0, Y1      // those that are numbers; the others add zero
	VANDPD  Y1, Y0, Y0
	VANDPD  Y3, Y1, Y1
	VMULPD  Y0, Y0, Y2
	VADDPD  (R8)(BX*1), Y1, Y1
	VADDPD  (R9)(BX*1), Y0, Y0
	VADDPD  (R10)(BX*1), Y2, Y2
	VMOVUPD Y1, (R8)(BX*1)
	VMOVUPD Y0, (R9)(BX*1)
	VMOVUPD Y2, (R10)(BX*1)
	ADDQ    $32, BX

test:
	CMPQ BX, CX
	JL   four
	VZEROUPPER
	RET

#include "textflag.h"

// WORDS sets every 16-bit lane of a register to a constant.
#define WORDS(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTW x, y

// LEAST leaves the least 16-bit lane of y in AX.
#define LEAST(x, y) VEXTRACTI128 $1, y, X6; VPMINUW X6, x, x; VPHMINPOSUW x, x; VMOVD x, AX

// ROW takes a row's first bit in BX and its width in DX, and moves BX on to the next row. It leaves the offsets of
// the row's first and last words in R8 and R9, its shift in X4, and 16 less that in X5.
#define ROW \
	MOVQ BX, R8; ANDQ $-16, R8; \
	MOVQ BX, AX; ANDL $15, AX; VMOVD AX, X4; VPSUBD X4, X10, X5; \
	ADDQ DX, BX; LEAQ -1(BX), R9; ANDQ $-16, R9

// func boundsAVX2(values []int16) (least, leastPlain, most uint16)
TEXT ·boundsAVX2(SB), NOSPLIT, $0-30
	MOVQ     values_base+0(FP), SI
	MOVQ     values_len+8(FP), CX
	WORDS(0x8000, X4, Y4)
	WORDS(2, X5, Y5)
	VPCMPEQW Y7, Y7, Y7
	VMOVDQA  Y7, Y0
	VMOVDQA  Y7, Y1
	VPXOR    Y2, Y2, Y2

row:
	VPXOR   (SI), Y4, Y3
	VPMINUW Y3, Y0, Y0
	VPMAXUW Y3, Y2, Y2
	VPSUBW  Y5, Y3, Y3
	VPMINUW Y3, Y1, Y1
	ADDQ    $32, SI
	SUBQ    $16, CX
	JG      row

	LEAST(X0, Y0)
	MOVW  AX, least+24(FP)
	LEAST(X1, Y1)
	MOVW  AX, leastPlain+26(FP)
	VPXOR Y7, Y2, Y2            // the most is the inverse of the least inverse
	LEAST(X2, Y2)
	NOTL  AX
	MOVW  AX, most+28(FP)
	VZEROUPPER
	RET

// func packAVX2(dst []byte, values []int16, f frame)
TEXT ·packAVX2(SB), NOSPLIT, $0-54
	MOVQ         dst_base+0(FP), DI
	MOVQ         values_base+24(FP), SI
	MOVQ         values_len+32(FP), CX
	MOVWQZX      f_base+48(FP), AX
	VMOVD        AX, X8
	VPBROADCASTW X8, Y8
	MOVWQZX      f_kept+50(FP), AX
	SHRL         $1, AX                 // the highest mark that is kept, or 0
	VMOVD        AX, X9
	VPBROADCASTW X9, Y9
	MOVWQZX      f_width+52(FP), DX
	WORDS(0x8000, X7, Y7)
	MOVL         $16, AX
	VMOVD        AX, X10
	XORL         BX, BX

row:
	VPXOR    (SI), Y7, Y0
	VPSUBUSW Y8, Y0, Y1
	VPMINUW  Y9, Y0, Y0
	VPMAXUW  Y1, Y0, Y0         // the distances
	ROW
	VPSLLW   X4, Y0, Y1
	VPOR     (DI)(R8*2), Y1, Y1
	VMOVDQU  Y1, (DI)(R8*2)
	VPSRLW   X5, Y0, Y1
	VPOR     (DI)(R9*2), Y1, Y1
	VMOVDQU  Y1, (DI)(R9*2)
	ADDQ     $32, SI
	SUBQ     $16, CX
	JG       row
	VZEROUPPER
	RET

// func unpackAVX2(values []int16, src []byte, f frame)
TEXT ·unpackAVX2(SB), NOSPLIT, $0-54
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         src_base+24(FP), SI
	MOVWQZX      f_base+48(FP), AX
	VMOVD        AX, X8
	VPBROADCASTW X8, Y8
	MOVWQZX      f_kept+50(FP), AX
	VMOVD        AX, X9
	VPBROADCASTW X9, Y9
	MOVWQZX      f_width+52(FP), DX
	WORDS(0x8000, X7, Y7)
	MOVL         $16, AX
	VMOVD        AX, X10
	SUBL         DX, AX
	VMOVD        AX, X5
	VPCMPEQW     Y6, Y6, Y6
	VPSRLW       X5, Y6, Y6             // the mask
	XORL         BX, BX

row:
	ROW
	VMOVDQU  (SI)(R8*2), Y0
	VMOVDQU  (SI)(R9*2), Y1
	VPSRLW   X4, Y0, Y0
	VPSLLW   X5, Y1, Y1
	VPOR     Y1, Y0, Y0
	VPAND    Y6, Y0, Y0     // the distances
	VPMAXUW  Y9, Y0, Y1
	VPCMPEQW Y0, Y1, Y1     // those that are no marks
	VPAND    Y8, Y1, Y1
	VPADDW   Y1, Y0, Y0
	VPXOR    Y7, Y0, Y0
	VMOVDQU  Y0, (DI)
	ADDQ     $32, DI
	SUBQ     $16, CX
	JG       row
	VZEROUPPER
	RET

// func joinAVX2(dst []uint32, low, middle, high []int16)
TEXT ·joinAVX2(SB), NOSPLIT, $0-96
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         low_base+24(FP), R8
	MOVQ         middle_base+48(FP), R9
	MOVQ         high_base+72(FP), R10
	MOVL         $0x808000, AX          // the sign bits of low and middle
	VMOVD        AX, X3
	VPBROADCASTD X3, Y3
	XORL         BX, BX
	JMP          test

eight:
	VPMOVZXWD (R8)(BX*2), Y0
	VPMOVZXWD (R9)(BX*2), Y1
	VPMOVZXWD (R10)(BX*2), Y2
	VPSLLD    $8, Y1, Y1
	VPSLLD    $24, Y2, Y2
	VPXOR     Y3, Y0, Y0
	VPXOR     Y2, Y1, Y1
	VPXOR     Y1, Y0, Y0
	VMOVDQU   Y0, (DI)(BX*4)
	ADDQ      $8, BX

test:
	CMPQ BX, CX
	JL   eight
	VZEROUPPER
	RET

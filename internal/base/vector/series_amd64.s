#include "go_asm.h"
#include "textflag.h"
#include "floats_amd64.h"

// ROW turns the four codes at SI into floats, and moves on a row.
#define ROW(x, y) \
	VPMOVSXWD (SI), x; VCVTDQ2PD x, y; ADDQ DX, SI; \
	VCMPPD    $1, Y9, y, Y4; VMULPD Y8, y, y; VBLENDVPD Y4, Y10, y, y

// func readColumnsAVX2(dst []float64, codes []int16, rows, stride int, unit float64)
TEXT ·readColumnsAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         codes_base+24(FP), SI
	MOVQ         rows+48(FP), CX
	LEAQ         (CX*8), R8
	LEAQ         (R8)(R8*2), R9
	MOVQ         stride+56(FP), DX
	ADDQ         DX, DX
	VBROADCASTSD unit+64(FP), Y8
	FLOATS(0xc0dfff8000000000, X9, Y9)   // -32766, the lowest code that is no mark
	FLOATS(0x7ff8000000000001, X10, Y10) // math.NaN

four:
	ROW(X0, Y0)
	ROW(X1, Y1)
	ROW(X2, Y2)
	ROW(X3, Y3)
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, (DI)(R8*1)
	VMOVUPD    Y2, (DI)(R8*2)
	VMOVUPD    Y3, (DI)(R9*1)
	ADDQ       $32, DI
	SUBQ       $4, CX
	JG         four
	VZEROUPPER
	RET

// func highestAVX2(dst, values []float64, width int, ceiling float64)
TEXT ·highestAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         values_base+24(FP), SI
	MOVQ         width+48(FP), DX
	VBROADCASTSD ceiling+56(FP), Y3
	FLOATS(0xfff0000000000000, X4, Y4) // -Inf
	LEAQ         (DI)(CX*8), CX
	JMP          test

four:
	VMOVAPD Y4, Y0
	XORL    BX, BX

next:
	VMOVUPD (SI)(BX*8), Y1
	VCMPPD  $5, Y3, Y1, Y2 // not less than
	VORPD   Y2, Y1, Y1     // which makes those NaN
	VMAXPD  Y0, Y1, Y0     // and this passes NaN over
	INCQ    BX
	CMPQ    BX, DX
	JL      next
	VMOVUPD Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	CMPQ DI, CX
	JB   four
	VZEROUPPER
	RET

// PAIRS takes pairs 0 and 2 in Y2, and 1 and 3 in Y3, and leaves their first values in Y0 and their second in Y1.
// It shifts into R8, from below, the bits of those that lie between Y6 and Y7.
#define PAIRS \
	VUNPCKLPD Y3, Y2, Y0; VUNPCKHPD Y3, Y2, Y1; \
	VCMPPD    $2, Y0, Y6, Y2; VCMPPD $2, Y7, Y0, Y3; VANDPD Y3, Y2, Y2; \
	VCMPPD    $2, Y1, Y6, Y3; VCMPPD $2, Y7, Y1, Y4; VANDPD Y4, Y3, Y3; \
	VANDPD    Y3, Y2, Y2; VMOVMSKPD Y2, AX; SHLQ $4, R8; ORQ AX, R8

// func pairMeansAVX2(dst *[Bins]float64, values *[2 * Bins]float64, low, high float64) (spoilt uint64)
TEXT ·pairMeansAVX2(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         values+8(FP), SI
	VBROADCASTSD low+16(FP), Y6
	VBROADCASTSD high+24(FP), Y7
	FLOATS(0x3fe0000000000000, X5, Y5) // 0.5
	MOVQ         $-1, R8
	MOVQ         $(8*(const_Bins-4)), BX

four:
	VMOVUPD     (SI)(BX*2), X2
	VMOVUPD     16(SI)(BX*2), X3
	VINSERTF128 $1, 32(SI)(BX*2), Y2, Y2
	VINSERTF128 $1, 48(SI)(BX*2), Y3, Y3
	PAIRS
	VADDPD      Y1, Y0, Y0
	VMULPD      Y5, Y0, Y0
	VMOVUPD     Y0, (DI)(BX*1)
	SUBQ        $32, BX
	JGE         four
	NOTQ        R8
	MOVQ        R8, spoilt+32(FP)
	VZEROUPPER
	RET

// func linesAVX2(dst *[Bins]float64, values []float64, at *Places, low, high float64) (spoilt uint64)
TEXT ·linesAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst+0(FP), DI
	MOVQ         values_base+8(FP), SI
	MOVQ         at+32(FP), DX
	VBROADCASTSD low+40(FP), Y6
	VBROADCASTSD high+48(FP), Y7
	MOVQ         $-1, R8
	MOVQ         $(const_Bins-4), BX

four:
	MOVL        Places_from(DX)(BX*4), R9
	MOVL        (Places_from+4)(DX)(BX*4), R10
	MOVL        (Places_from+8)(DX)(BX*4), R11
	MOVL        (Places_from+12)(DX)(BX*4), R12
	VMOVUPD     (SI)(R9*8), X2
	VMOVUPD     (SI)(R10*8), X3
	VINSERTF128 $1, (SI)(R11*8), Y2, Y2
	VINSERTF128 $1, (SI)(R12*8), Y3, Y3
	PAIRS
	VSUBPD      Y0, Y1, Y1
	VMULPD      Places_along(DX)(BX*8), Y1, Y1
	VDIVPD      Places_whole(DX)(BX*8), Y1, Y1
	VADDPD      Y1, Y0, Y0
	VMOVUPD     Y0, (DI)(BX*8)
	SUBQ        $4, BX
	JGE         four
	NOTQ        R8
	MOVQ        R8, spoilt+56(FP)
	VZEROUPPER
	RET

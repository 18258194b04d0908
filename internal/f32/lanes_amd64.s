#include "go_asm.h"
#include "textflag.h"

// func combine(dst *Lanes, x *float32, stride int, rows *Lanes, n int)
// Even and odd rows have sums of their own, since each multiply-add waits for the one before.
TEXT ·combine(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ stride+16(FP), DX
	MOVQ rows+24(FP), BX
	MOVQ n+32(FP), CX
	SHLQ $2, DX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7

next:
	VBROADCASTSS (SI), Y8
	VFMADD231PS (BX), Y8, Y0
	VFMADD231PS 32(BX), Y8, Y1
	VFMADD231PS 64(BX), Y8, Y2
	VFMADD231PS 96(BX), Y8, Y3
	DECQ CX
	JZ   done
	VBROADCASTSS (SI)(DX*1), Y9
	VFMADD231PS 128(BX), Y9, Y4
	VFMADD231PS 160(BX), Y9, Y5
	VFMADD231PS 192(BX), Y9, Y6
	VFMADD231PS 224(BX), Y9, Y7
	LEAQ (SI)(DX*2), SI
	ADDQ $256, BX
	DECQ CX
	JNZ  next

done:
	VADDPS Y4, Y0, Y0
	VADDPS Y5, Y1, Y1
	VADDPS Y6, Y2, Y2
	VADDPS Y7, Y3, Y3
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, 64(DI)
	VMOVUPS Y3, 96(DI)
	VZEROUPPER
	RET

// One rating: its user and level are at the offsets given, and it adds to three sums.
#define RATING(user, level, rated, liked, residual) \
	MOVL user(SI), AX \
	MOVL (R8)(AX*4), AX \
	MOVBLZX level(BX), DX \
	VMOVSS (R12)(DX*4), X8 \
	VSUBSS (R10)(AX*4), X8, X8 \
	VSUBSS X13, X8, X8 \
	VBROADCASTSS X8, Y8 \
	VBROADCASTSS (R11)(DX*4), Y9 \
	SHLQ $5, AX \
	VMOVUPS (R9)(AX*1), Y10 \
	VFMADD231PS Y10, Y9, liked \
	VFMADD231PS Y10, Y8, residual \
	VPAND Y14, Y10, Y10 \
	VADDPS Y10, rated, rated

// func sumRaters(sums *RaterSums, r *Raters, users *int32, levels *uint8, n int, itemBias float32)
TEXT ·sumRaters(SB), NOSPLIT, $0-44
	MOVQ sums+0(FP), DI
	MOVQ r+8(FP), AX
	MOVQ users+16(FP), SI
	MOVQ levels+24(FP), BX
	MOVQ n+32(FP), CX
	VMOVSS itemBias+40(FP), X13
	MOVQ Raters_Numbers(AX), R8
	MOVQ Raters_Weights(AX), R9
	MOVQ Raters_Biases(AX), R10
	MOVQ Raters_Liked(AX), R11
	MOVQ Raters_Z(AX), R12
	VPCMPEQD Y14, Y14, Y14
	VPSRLD $1, Y14, Y14 // all but the sign
	VMOVUPS RaterSums_Rated(DI), Y0
	VMOVUPS RaterSums_Liked(DI), Y1
	VMOVUPS RaterSums_Residual(DI), Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5

next:
	RATING(0, 0, Y0, Y1, Y2)
	DECQ CX
	JZ   done
	RATING(4, 1, Y3, Y4, Y5)
	ADDQ $8, SI
	ADDQ $2, BX
	DECQ CX
	JNZ  next

done:
	VADDPS Y3, Y0, Y0
	VADDPS Y4, Y1, Y1
	VADDPS Y5, Y2, Y2
	VMOVUPS Y0, RaterSums_Rated(DI)
	VMOVUPS Y1, RaterSums_Liked(DI)
	VMOVUPS Y2, RaterSums_Residual(DI)
	VZEROUPPER
	RET

#include "go_asm.h"
#include "textflag.h"

// func combine(dst *Lanes, x *float32, stride int, rows *Lanes, n int)
TEXT ·combine(SB), NOSPLIT, $0-40
	MOVD dst+0(FP), R0
	MOVD x+8(FP), R1
	MOVD stride+16(FP), R2
	MOVD rows+24(FP), R3
	MOVD n+32(FP), R4
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	VEOR V2.B16, V2.B16, V2.B16
	VEOR V3.B16, V3.B16, V3.B16
	VEOR V4.B16, V4.B16, V4.B16
	VEOR V5.B16, V5.B16, V5.B16
	VEOR V6.B16, V6.B16, V6.B16
	VEOR V7.B16, V7.B16, V7.B16

next:
	VLD1R (R1), [V8.S4]
	VLD1.P 64(R3), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1.P 64(R3), [V20.S4, V21.S4, V22.S4, V23.S4]
	VFMLA V8.S4, V16.S4, V0.S4
	VFMLA V8.S4, V17.S4, V1.S4
	VFMLA V8.S4, V18.S4, V2.S4
	VFMLA V8.S4, V19.S4, V3.S4
	VFMLA V8.S4, V20.S4, V4.S4
	VFMLA V8.S4, V21.S4, V5.S4
	VFMLA V8.S4, V22.S4, V6.S4
	VFMLA V8.S4, V23.S4, V7.S4
	ADD  R2<<2, R1
	SUBS $1, R4
	BNE  next

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	VST1 [V4.S4, V5.S4, V6.S4, V7.S4], (R0)
	RET

// func sumRaters(sums *RaterSums, r *Raters, users *int32, levels *uint8, n int, itemBias float32)
TEXT ·sumRaters(SB), NOSPLIT, $0-44
	MOVD sums+0(FP), R0
	MOVD r+8(FP), R4
	MOVD users+16(FP), R1
	MOVD levels+24(FP), R2
	MOVD n+32(FP), R3
	FMOVS itemBias+40(FP), F13
	MOVD Raters_Numbers(R4), R8
	MOVD Raters_Weights(R4), R9
	MOVD Raters_Biases(R4), R10
	MOVD Raters_Liked(R4), R11
	MOVD Raters_Z(R4), R12
	MOVW $0x7fffffff, R4 // all but the sign
	VDUP R4, V14.S4
	MOVW $0x3f800000, R4 // 1, since a sum is made by multiply-add
	VDUP R4, V15.S4
	ADD  $RaterSums_Residual, R0, R7
	VLD1 (R0), [V0.S4, V1.S4, V2.S4, V3.S4] // Rated and Liked
	VLD1 (R7), [V4.S4, V5.S4]

next:
	MOVWU.P 4(R1), R4
	MOVWU (R8)(R4<<2), R4
	MOVBU.P 1(R2), R5
	FMOVS (R12)(R5<<2), F8
	FMOVS (R10)(R4<<2), F9
	FSUBS F9, F8
	FSUBS F13, F8
	VDUP V8.S[0], V8.S4
	ADD  R5<<2, R11, R6
	VLD1R (R6), [V9.S4]
	ADD  R4<<5, R9, R6
	VLD1 (R6), [V10.S4, V11.S4]
	VFMLA V9.S4, V10.S4, V2.S4
	VFMLA V9.S4, V11.S4, V3.S4
	VFMLA V8.S4, V10.S4, V4.S4
	VFMLA V8.S4, V11.S4, V5.S4
	VAND V14.B16, V10.B16, V10.B16
	VAND V14.B16, V11.B16, V11.B16
	VFMLA V15.S4, V10.S4, V0.S4
	VFMLA V15.S4, V11.S4, V1.S4
	SUBS $1, R3
	BNE  next

	VST1 [V0.S4, V1.S4, V2.S4, V3.S4], (R0)
	VST1 [V4.S4, V5.S4], (R7)
	RET

#include "textflag.h"

#define SPLAT(bits, into) \
	MOVL $bits, AX \
	VMOVD AX, X0 \
	VPBROADCASTD X0, into

// func logs(x *float32, n int)
// It is Log(1 + x), eight at a time.
TEXT ·logs(SB), NOSPLIT, $0-16
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), CX
	SPLAT(0x3f800000, Y8)  // 1
	SPLAT(0x3f3504f3, Y9)  // √½
	SPLAT(0x3f317218, Y10) // log 2
	SPLAT(0x3f7fd588, Y11) // the polynomial's coefficients, the lowest first
	SPLAT(0xbf00a19d, Y12)
	SPLAT(0x3eb7a9c1, Y13)
	SPLAT(0xbe69f7f9, Y14)

next:
	VADDPS (SI), Y8, Y0
	VPSUBD Y9, Y0, Y1
	VPSRAD $23, Y1, Y1
	VPSLLD $23, Y1, Y2
	VPSUBD Y2, Y0, Y0
	VSUBPS Y8, Y0, Y0
	VCVTDQ2PS Y1, Y1
	VMOVAPS Y14, Y2
	VFMADD213PS Y13, Y0, Y2
	VFMADD213PS Y12, Y0, Y2
	VFMADD213PS Y11, Y0, Y2
	VMULPS Y0, Y2, Y2
	VFMADD231PS Y10, Y1, Y2
	VMOVUPS Y2, (SI)
	ADDQ $32, SI
	SUBQ $8, CX
	JNZ  next
	VZEROUPPER
	RET

// func addTerms(sums *Pair, keys *int32, levels *uint8, n int, terms *[256]Pair)
TEXT ·addTerms(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ levels+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ terms+32(FP), R8
	XORQ R9, R9

next:
	MOVL (SI)(R9*4), AX
	MOVBLZX (BX)(R9*1), DX
	SHLQ $4, AX
	SHLL $4, DX
	VMOVDQU (R8)(DX*1), X0
	VPADDQ (DI)(AX*1), X0, X0
	VMOVDQU X0, (DI)(AX*1)
	INCQ R9
	CMPQ R9, CX
	JLT  next
	RET

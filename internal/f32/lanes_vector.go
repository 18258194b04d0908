//go:build amd64 || arm64

package f32

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// vectors says that the processor can run the assembly. Every arm64 has NEON.
var vectors = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func combine(dst *Lanes, x *float32, stride int, rows *Lanes, n int)

//go:noescape
func sumRaters(sums *RaterSums, r *Raters, users *int32, levels *uint8, n int, itemBias float32)

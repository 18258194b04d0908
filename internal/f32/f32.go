// Package f32 is the float32 arithmetic of the inner loops.
//
// Dot and AddScaled are plain loops because gonum's float32 kernels sum in an order that depends on where
// the slices lie in memory, and a list must come out the same on every replica.
package f32

import "math"

// Sqrt is √x.
func Sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Abs is |x|, with no branch.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// Log is the natural logarithm of a positive x, good to 0.0001. A list takes thousands, so it is the
// float's exponent plus a short series for the rest.
func Log(x float32) float32 {
	const rootHalf = 0x3f3504f3 // the bits of √½
	bits := math.Float32bits(x)
	exponent := int32(bits-rootHalf) >> 23
	rest := math.Float32frombits(bits - uint32(exponent)<<23) // from √½ to √2
	t := (rest - 1) / (rest + 1)
	return float32(exponent)*math.Ln2 + t*(2+t*t*(2.0/3))
}

// Dot is xᵀy.
func Dot(x, y []float32) (sum float32) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// AddScaled adds weight·x to dst.
func AddScaled(dst []float32, weight float32, x []float32) {
	for i := range dst {
		dst[i] += weight * x[i]
	}
}

// Positive is x, or 0 if that is negative, with no branch.
func Positive(x float32) float32 {
	bits := math.Float32bits(x)
	return math.Float32frombits(bits &^ uint32(int32(bits)>>31))
}

// SumPositive adds up the positive elements.
func SumPositive(x []float32) float32 {
	var a, b, c, d float32 // four at a time, since each addition waits for the one before
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+Positive(x[0]), b+Positive(x[1]), c+Positive(x[2]), d+Positive(x[3])
	}
	for _, rest := range x {
		a += Positive(rest)
	}
	return a + b + c + d
}

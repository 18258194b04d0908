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
// float's exponent plus a polynomial for the rest.
func Log(x float32) float32 {
	const rootHalf = 0x3f3504f3 // the bits of √½
	bits := math.Float32bits(x)
	exponent := int32(bits-rootHalf) >> 23
	rest := math.Float32frombits(bits - uint32(exponent)<<23) // from √½ to √2
	t := rest - 1
	square := t * t
	return float32(exponent)*math.Ln2 + t*((0.999352-0.502466*t)+square*(0.358717-0.228485*t))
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

// Ramp rises from 0 to 1 as x goes from one value to the other.
func Ramp(x, from, to float32) float32 { return min(max((x-from)/(to-from), 0), 1) }

// Exp is eˣ.
func Exp(x float32) float32 { return float32(math.Exp(float64(x))) }

// Gate is x if gate is positive and otherwise 0, with no branch.
func Gate(gate, x float32) float32 {
	return math.Float32frombits(math.Float32bits(x) & uint32(-int64(int32(math.Float32bits(gate)))>>63))
}

// Moments returns Σ x and Σ x².
func Moments(x []float32) (sum, squares float32) {
	var odd, oddSquares float32 // two at a time, since each addition waits for the one before
	for ; len(x) >= 2; x = x[2:] {
		sum, squares, odd, oddSquares = sum+x[0], squares+x[0]*x[0], odd+x[1], oddSquares+x[1]*x[1]
	}
	for _, last := range x {
		sum, squares = sum+last, squares+last*last
	}
	return sum + odd, squares + oddSquares
}

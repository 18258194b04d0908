//go:build !amd64

package f32

const avx2 = false

func logs(*float32, int) { panic("f32: no assembly for this processor") }

func addTerms(*Pair, *int32, *uint8, int, *[256]Pair) { panic("f32: no assembly for this processor") }

//go:build !amd64 && !arm64

package f32

const vectors = false

func combine(*Lanes, *float32, int, *Lanes, int) { panic("f32: no assembly for this processor") }

func sumRaters(*RaterSums, *Raters, *int32, *uint8, int, float32) {
	panic("f32: no assembly for this processor")
}

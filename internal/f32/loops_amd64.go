package f32

var avx2 = vectors

//go:noescape
func logs(x *float32, n int)

//go:noescape
func addTerms(sums *Pair, keys *int32, levels *uint8, n int, terms *[256]Pair)

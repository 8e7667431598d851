package kernel

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func complexDotAVX2(x, y []float64) (re, im float64)

//go:noescape
func complexDotAVX512(x, y []float64) (re, im float64)

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func axpyAVX512(a float64, x, y []float64)

//go:noescape
func complexAxpyAVX2(re, im float64, x, y []float64)

//go:noescape
func complexAxpyAVX512(re, im float64, x, y []float64)

//go:noescape
func scaleAVX2(a float64, x, y []float64)

//go:noescape
func scaleAVX512(a float64, x, y []float64)

//go:noescape
func rotateAVX2(strip, rotations []float64)

//go:noescape
func reflectAVX2(c []float64, stride, cols int, v []float64, tau float64)

//go:noescape
func rotateAVX512(strip, rotations []float64)

//go:noescape
func reflectAVX512(c []float64, stride, cols int, v []float64, tau float64)

//go:noescape
func tileAVX2(t *Tile)

//go:noescape
func tileAVX512(t *Tile)

//go:noescape
func pauliAVX2(p *PauliProgram, s *PauliStep)

//go:noescape
func pauliAVX512(p *PauliProgram, s *PauliStep)

//go:noescape
func transposeAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)

//go:noescape
func scatterAVX2(s *Scatter)

//go:noescape
func scatterAVX512(s *Scatter)

//go:noescape
func butterfliesAVX2(b *Butterflies)

//go:noescape
func butterfliesAVX512(b *Butterflies)

//go:noescape
func packAVX2(p *Pack)

//go:noescape
func packAVX512(p *Pack)

//go:noescape
func mix2AVX2(p *Mix)

//go:noescape
func mix4AVX2(p *Mix)

//go:noescape
func mix8AVX2(p *Mix)

//go:noescape
func mix8AVX512(p *Mix)

//go:noescape
func gram2AVX2(p *Gram)

//go:noescape
func gram4AVX2(p *Gram)

//go:noescape
func gram8AVX2(p *Gram)

//go:noescape
func gram8AVX512(p *Gram)

//go:noescape
func gather2AVX2(p *Gather)

//go:noescape
func gather4AVX2(p *Gather)

//go:noescape
func gather8AVX2(p *Gather)

//go:noescape
func gather8AVX512(p *Gather)

//go:noescape
func transfers2AVX2(p *Transfers)

//go:noescape
func transfers4AVX2(p *Transfers)

//go:noescape
func transfers8AVX2(p *Transfers)

//go:noescape
func transfers8AVX512(p *Transfers)

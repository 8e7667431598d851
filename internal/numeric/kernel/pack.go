package kernel

// Pack describes the copying of a block of A to the panels that tiles read. A panel is TileRows
// values tall and column-major. Sizes and strides count float64 values.
//
// A real block has contiguous columns. In a complex one, each column becomes two: an entry (x, y)
// gives (x, y)·Weights[0] + (y, x)·Weights[1] in the first, and the same with the other weights in the second.
type Pack struct {
	Dst, Src             []float64
	Rows, Cols           int
	RowStride, ColStride int // RowStride is 1 for a real block, and at least 2 for a complex one.
	Weights              [4][2]float64
}

// packPortable packs the rows from top on.
func packPortable(p *Pack, tileRows, top int) {
	for ; top < p.Rows; top = (top/tileRows + 1) * tileRows {
		inside := top % tileRows
		height := min(tileRows-inside, p.Rows-top)
		if p.RowStride == 1 {
			for j := range p.Cols {
				copy(p.Dst[(top-inside)*p.Cols+j*tileRows+inside:][:height], p.Src[j*p.ColStride+top:])
			}
			continue
		}
		w := p.Weights
		for j := range p.Cols {
			first := p.Dst[2*((top-inside)*p.Cols+j*tileRows)+inside:]
			at := top/2*p.RowStride + j*p.ColStride
			second := first[tileRows:][:height]
			for i := 1; i < height; i, at = i+2, at+p.RowStride {
				x, y := p.Src[at], p.Src[at+1]
				first[i-1], first[i] = x*w[0][0]+y*w[1][0], y*w[0][1]+x*w[1][1]
				second[i-1], second[i] = x*w[2][0]+y*w[3][0], y*w[2][1]+x*w[3][1]
			}
		}
	}
}

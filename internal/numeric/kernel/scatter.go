package kernel

// ScatterWidth is the length of the lines that a Scatter moves.
const ScatterWidth = 32

// Scatter describes a sparse product. For each source line i and each p from
// Starts[i] to Starts[i+1], it adds weight p times that line to line Index[p] of Dst.
// The assembly checks no bounds.
type Scatter struct {
	Starts, Index           []int
	Weights, Src, Dst       []float64
	WeightStride, SrcStride int
}

func scatterPortable(s *Scatter) {
	for i := range len(s.Starts) - 1 {
		line := (*[ScatterWidth]float64)(s.Src[i*s.SrcStride:])
		for p := s.Starts[i]; p < s.Starts[i+1]; p++ {
			weight := s.Weights[p*s.WeightStride]
			sum := (*[ScatterWidth]float64)(s.Dst[s.Index[p]*ScatterWidth:])
			for lane, value := range line {
				sum[lane] += weight * value
			}
		}
	}
}

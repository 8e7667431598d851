package kernel

// TileCols is the most columns that a Tile may have.
const TileCols = 6

// TileRows returns the most rows that a Tile may have.
func (l Level) TileRows() int { return [...]int{Portable: 8, AVX2: 8, AVX512: 32, NEON: 8}[l] }

// Tile describes C = Alpha·A·B + Beta·C for one register tile. A is M×K and C is
// M×N, both column-major; B is K×N with any strides. M, N and K are at least 1.
// C is not read when Beta is 0.
type Tile struct {
	M, N, K                int
	A, B, C                []float64
	AStride, CStride       int
	BRowStride, BColStride int
	Alpha, Beta            float64
}

func tilePortable(t *Tile) {
	for j := range t.N {
		c := t.C[j*t.CStride:][:t.M]
		var sums [8]float64
		if t.M == len(sums) {
			sums = fullColumn(t, j)
		} else {
			for p := range t.K {
				b := t.B[p*t.BRowStride+j*t.BColStride]
				for i, a := range t.A[p*t.AStride:][:t.M] {
					sums[i] += a * b
				}
			}
		}
		for i := range c {
			if t.Beta == 0 {
				c[i] = t.Alpha * sums[i]
			} else {
				c[i] = t.Alpha*sums[i] + t.Beta*c[i]
			}
		}
	}
}

// fullColumn spells out its sums so that they stay in registers.
func fullColumn(t *Tile, j int) [8]float64 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for p := range t.K {
		a := (*[8]float64)(t.A[p*t.AStride:])
		b := t.B[p*t.BRowStride+j*t.BColStride]
		s0, s1, s2, s3 = s0+a[0]*b, s1+a[1]*b, s2+a[2]*b, s3+a[3]*b
		s4, s5, s6, s7 = s4+a[4]*b, s5+a[5]*b, s6+a[6]*b, s7+a[7]*b
	}
	return [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
}

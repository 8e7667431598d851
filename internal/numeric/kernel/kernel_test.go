package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func assertClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-12) {
			t.Fatalf("%s: value %d is %v, the portable twin gives %v", what, i, got[i], want[i])
		}
	}
}

func eachLevel(t *testing.T, test func(t *testing.T, level Level, rng *rand.Rand)) {
	for _, level := range Levels() {
		t.Run(level.String(), func(t *testing.T) { test(t, level, rand.New(rand.NewPCG(1, 2))) })
	}
}

func TestVectorKernelsAgreeWithTheirTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for n := range 140 {
			// y is longer than x, to show any write past the end.
			x, y := normals(rng, n), normals(rng, n+9)
			run := func(l Level) []float64 {
				out := slices.Clone(y)
				dot := l.Dot(x, out)
				re, im := l.ComplexDot(x[:n&^1], out)
				l.Axpy(0.7, x, out)
				l.ComplexAxpy(0.3, -1.1, x[:n&^1], out)
				l.Scale(-2, out[:n], out)
				return append(out, dot, re, im)
			}
			assertClose(t, "vector kernels", run(level), run(Portable))
		}
	})
}

func TestComplexKernelsMatchComplexArithmetic(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		x, y := []float64{1, 2}, []float64{3, 5}
		if re, im := level.ComplexDot(x, y); complex(re, im) != (1-2i)*(3+5i) {
			t.Errorf("dot is %v%+vi", re, im)
		}
		if level.ComplexAxpy(2, 7, x, y); complex(y[0], y[1]) != (2+7i)*(1+2i)+(3+5i) {
			t.Errorf("axpy gives %v", y)
		}
	})
}

func TestReflectAgreesWithItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for rows := 1; rows < 35; rows++ {
			got, v := normals(rng, 4*37), normals(rng, rows)
			want := slices.Clone(got)
			level.Reflect(got, 37, 3, v, 0.3)
			reflectPortable(want, 37, 3, v, 0.3)
			assertClose(t, "reflect", got, want)
		}
	})
}

func TestRotateAndTransposeAgreeWithTheirTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for count := range 6 {
			got, rotations := normals(rng, 7*StripRows), normals(rng, 2*count)
			want := slices.Clone(got)
			level.Rotate(got, rotations)
			Portable.Rotate(want, rotations)
			assertClose(t, "rotate", got, want)
		}
		src := normals(rng, 300)
		for rows := range 14 {
			for cols := range 14 {
				got, want := make([]float64, 300), make([]float64, 300)
				level.Transpose(got, 15, src, 17, rows, cols)
				transposePortable(want, 15, src, 17, rows, cols)
				assertClose(t, "transpose", got, want)
			}
		}
	})
}

func TestTileAgreesWithItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for m := 1; m <= level.TileRows(); m++ {
			for n := 1; n <= TileCols; n++ {
				for _, beta := range []float64{0, 0.5} {
					got := normals(rng, 300)
					want := slices.Clone(got)
					tile := Tile{
						M: m, N: n, K: 1 + rng.IntN(9), A: normals(rng, 400), B: normals(rng, 200), C: got,
						AStride: 35, CStride: 37, BRowStride: 2, BColStride: 21, Alpha: -1.5, Beta: beta,
					}
					if beta == 0 {
						got[0] = math.NaN()
					}
					level.Tile(&tile)
					for a, i := tile.A, 0; i < m; i += 8 {
						tile.M, tile.A, tile.C = min(8, m-i), a[i:], want[i:]
						tilePortable(&tile)
					}
					assertClose(t, "tile", got, want)
				}
			}
		}
	})
}

func TestPauliAgreesWithItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		const n = 1024
		p := PauliProgram{Tables: normals(rng, 500), Diagonal: normals(rng, n)}
		p.LaneBits, p.BlockBits = level.PauliShape()
		for move, fixedBits := range []int{p.BlockBits, p.LaneBits, 0} {
			for weight := range weights {
				for exchange := range uint64(1) << (p.BlockBits - p.LaneBits) {
					flip := rng.Uint64N(n)>>p.BlockBits<<p.BlockBits | exchange<<p.LaneBits | rng.Uint64N(1<<p.LaneBits)
					e := PauliEntry{Flip: flip >> fixedBits << fixedBits}
					if Move(move) == MoveLanes {
						e.Flip |= 1 << rng.IntN(p.LaneBits)
					}
					for i := range e.Scale {
						e.Scale[i], e.Table[i] = float64(rng.IntN(4))/4, rng.Uint32N(300)
						if weight == WeightFixed {
							e.Scale[i] = 1
						} else if rng.IntN(4) == 0 { // Some stay zero.
							e.Parity[i%Parities] = rng.Uint64N(n)
						}
					}
					p.Entries = append(p.Entries, e)
					p.Counts[PauliKind(Move(move), weight)]++
				}
			}
		}
		x, out, sum := normals(rng, n), normals(rng, n), normals(rng, n)
		for i, keep := range []float64{0, -1, 0.5} {
			if level != NEON {
				p.Field = normals(rng, []int{0, p.BlockBits, 10}[i])
			}
			run := func(l Level) []float64 {
				s := PauliStep{
					X: x, Out: slices.Clone(out), From: 128, To: n - 128,
					Alpha: 0.3, Shift: 2, Keep: keep, SumX: 0.25, SumOut: 0.6,
				}
				if keep != 0 {
					s.X, s.Origin = slices.Concat(x, x), -n
					s.Sum, s.Ahead = slices.Clone(sum), [3][]float64{x, out, sum}
				}
				l.Pauli(&p, &s)
				return append(s.Out, s.Sum...)
			}
			assertClose(t, "pauli", run(level), run(Portable))
		}
	})
}

func TestScatterAgreesWithItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		const targets, stride = 5, ScatterWidth + 3
		for lines := range 9 {
			job := Scatter{Starts: []int{2}, Index: []int{0, 0}, Src: normals(rng, lines*stride), SrcStride: stride, WeightStride: 1 + lines%2}
			for range lines {
				for range rng.IntN(4) {
					job.Index = append(job.Index, rng.IntN(targets))
				}
				job.Starts = append(job.Starts, len(job.Index))
			}
			job.Weights, job.Dst = normals(rng, 2*len(job.Index)), normals(rng, (targets+1)*ScatterWidth)
			twin := job
			twin.Dst = slices.Clone(job.Dst)
			level.Scatter(&job)
			Portable.Scatter(&twin)
			assertClose(t, "scatter", job.Dst, twin.Dst)
		}
	})
}

func TestButterfliesAgreeWithTheirTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for _, size := range [][2]int{{1, 3}, {4, 1}, {4, 5}, {16, 3}} {
			n := 4 * size[0] * size[1]
			got := normals(rng, 2*n+8)
			want := slices.Clone(got)
			job := Butterflies{num.FromFloats[complex128](got), num.FromFloats[complex128](normals(rng, 2*n)), num.FromFloats[complex128](normals(rng, 2*n)), size[0]}
			level.Butterflies(&job)
			job.To = num.FromFloats[complex128](want)
			Portable.Butterflies(&job)
			assertClose(t, "butterflies", got, want)
		}
	})
}

func TestPackAgreesWithItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for _, strides := range [][2]int{{1, 81}, {2, 82}, {14, 2}} {
			width := min(2, strides[0])
			for rows := width; rows < 80; rows += width {
				job := Pack{Dst: normals(rng, 1000), Src: normals(rng, 600), Rows: rows, Cols: 1 + rows%5, RowStride: strides[0], ColStride: strides[1]}
				for i := range job.Weights {
					copy(job.Weights[i][:], normals(rng, 2))
				}
				twin := job
				twin.Dst = slices.Clone(job.Dst)
				level.Pack(&job)
				packPortable(&twin, level.TileRows(), 0)
				assertClose(t, "pack", job.Dst, twin.Dst)
			}
		}
	})
}

func TestLineKernelsAgreeWithTheirTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for _, width := range []int{2, 4, 8} {
			for lines := range 23 {
				// The panels are longer than the lines that are worked on, to show any write past the end.
				x, y := normals(rng, 3*(lines+1)*width), normals(rng, (lines+1)*width)
				matrix := normals(rng, width*width)
				gather := Gather{X: x, Diagonal: normals(rng, lines), Start: width, Lines: lines, Scale: 0.7}
				for slice := range lines/SliceLines + lines%SliceLines {
					depth, height := rng.IntN(4), 1
					if slice < lines/SliceLines {
						height = SliceLines
					}
					gather.Depths = append(gather.Depths, int32(depth))
					for range depth * height {
						gather.Offsets = append(gather.Offsets, int32(width*rng.IntN(lines)))
						gather.Weights = append(gather.Weights, rng.NormFloat64())
					}
				}
				for range lines % 3 {
					gather.Links = append(gather.Links, Link{width * rng.IntN(2*lines), rng.NormFloat64()})
				}
				var transfers []Transfer
				for range 4 * lines {
					transfers = append(transfers, Transfer{int32(width * rng.IntN(lines)), int32(width * rng.IntN(3*lines)), rng.NormFloat64()})
				}
				run := func(l Level) []float64 {
					out, gram := slices.Clone(y), slices.Clone(matrix)
					l.Mix(width, &Mix{Dst: out, Src: out, Matrix: matrix, Lines: lines})
					l.Mix(width, &Mix{Dst: out, Src: x, Matrix: matrix, Lines: lines, Adds: 1})
					gather.Dst = out
					l.Gather(width, &gather)
					l.Transfers(width, &Transfers{Dst: out, Src: x, List: transfers, Scale: -0.3})
					l.Gram(width, &Gram{Matrix: gram, X: x, Y: out, Lines: lines})
					return append(out, gram...)
				}
				assertClose(t, "line kernels", run(level), run(Portable))
			}
		}
	})
}

package sweep

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// pairCores returns the core of each two neighbours as one site, for one direction.
func pairCores(cores []blocks.Core[float64]) (pairs []core[float64]) {
	for site, first := range cores[:len(cores)-1] {
		second := cores[site+1]
		sums := map[[4]int]int{}
		pair := blocks.Core[float64]{Dim: first.Dim * second.Dim, Channels: second.Channels}
		for _, a := range first.Entries {
			for _, b := range second.Entries {
				if a.To != b.From {
					continue
				}
				key := [4]int{a.From, b.To, a.Row + first.Dim*b.Row, a.Col + first.Dim*b.Col}
				if _, isKnown := sums[key]; !isKnown {
					sums[key] = len(pair.Entries)
					pair.Entries = append(pair.Entries, blocks.Entry[float64]{From: key[0], To: key[1], Row: key[2], Col: key[3]})
				}
				pair.Entries[sums[key]].Weight += a.Weight * b.Weight
			}
		}
		pairs = append(pairs, newCore(pair))
	}
	return pairs
}

// lowerByPairs is a sweep of two-site DMRG, on the same products, solver and truncations as Lower.
func lowerByPairs(s *Sweeper[float64], pairs []core[float64], truncation blocks.Truncation, products int, enough float64) {
	v := s.setOut()
	m := v.members[0]
	group, total := v.ahead.Group, m.total
	for v.place = len(v.ahead.Tensors) - 1; v.place > 0; v.place-- {
		v.arrive()
		next, right := v.ahead.Tensors[v.place-1], v.aheadEnvironments[v.place-1]
		var levels []blocks.Charge
		for _, second := range v.ahead.Levels[v.ahead.Site(v.place-1)] {
			for _, first := range v.ahead.Levels[v.ahead.Site(v.place)] {
				levels = append(levels, group.Add(first, second))
			}
		}
		colsFacing := func(partners []int, bond blocks.Bond) (cols []int) {
			for _, partner := range partners {
				cols = append(cols, append(blocks.Bond{{}}, bond...)[partner+1].Dim)
			}
			return cols
		}
		// The pair is held twice: with both sites in its rows, and with the second in its columns.
		fusion := blocks.Fuse(group, m.centre.In, levels)
		far, near := blocks.Facing(group, total, fusion.Out, right.bond), blocks.Facing(group, total, m.centre.Out, next.Out)
		tall, wide := v.Tensor(fusion, colsFacing(far, right.bond)), v.Tensor(m.centre.Fusion, colsFacing(near, next.Out))
		eachPart := func(copyPart func(ofTall, ofWide linalg.Matrix[float64]) error) {
			for sector := range fusion.In {
				for level := range levels {
					if p := fusion.Place(sector, level); p.Sector != blocks.Absent && far[p.Sector] != blocks.Absent {
						cols := next.Place(far[p.Sector], level/m.centre.Levels)
						block.Fits(copyPart(tall.Rows(p), wide.Rows(m.centre.Place(sector, level%m.centre.Levels)).ColRange(cols.Top, cols.Bottom)))
					}
				}
			}
		}
		for i, partner := range near {
			if partner != blocks.Absent {
				block.Gemm(wide.Blocks[i], 1, m.centre.Blocks[i], next.Blocks[partner].T(), 0)
			}
		}
		eachPart(linalg.Matrix[float64].CopyFrom)
		left := enlarge(s.environments[len(s.environments)-1], &pairs[len(s.bundle.Tensors)], fusion, v.workspace)
		d := newDavidson(newProduct(left, right, far, tall, v.workspace), 1, products)
		d.add(tall.Data)
		block.Fits(d.lower(1, Effort{Steps: products, Enough: enough}, math.Inf(1)))
		copy(tall.Data, d.lowest(1, d.basis).Col(0))
		eachPart(func(ofTall, ofWide linalg.Matrix[float64]) error { return ofWide.CopyFrom(ofTall) })

		split := check.Must(v.Split(wide, truncation))
		v.leave(split.Isometry)
		// The rest is the whole of the next centre, so it becomes the next tensor.
		cols := make([]int, len(next.Out))
		for i, partner := range near {
			if partner != blocks.Absent {
				cols[partner] = split.Rest[i].Rows()
			}
		}
		v.ahead.Tensors[v.place-1], m.rest = blocks.NewTensor[float64](next.Fusion, cols), nil
		for i, partner := range near {
			if partner != blocks.Absent {
				block.Fits(v.ahead.Tensors[v.place-1].Blocks[partner].CopyFrom(split.Rest[i].T()))
			}
		}
		s.release()
	}
	v.arrive()
	v.leave(m.centre.Widened(make([]int, len(m.centre.Blocks)), nil))
	s.release()
}

func cylinder(length, width int) mps.Operator[float64] {
	return heisenberg(check.Must(hamiltonian.Grid(hamiltonian.Square, length, width, hamiltonian.Cylinder)), 0.5)
}

// Both kinds of sweep start from the same rough state and follow the same truncations, until the energy is within a target.
func BenchmarkGrowthAgainstTwoSites(b *testing.B) {
	for _, job := range []struct {
		name                       string
		h                          mps.Operator[float64]
		energy, target, lastCutoff float64
	}{
		{"chain", heisenberg(openChain(100), 0.5), -44.127739893, 1e-7, 1e-5},
		{"spin-1", heisenberg(openChain(100), 1), -138.9400861, 1e-6, 2e-5},
		{"spin-3", heisenberg(openChain(24), 3), 0, 1e-4, 1e-4},
		{"cylinder", cylinder(8, 4), -21.1941885, 1e-4, 3e-4},
		{"cylinder-fine", cylinder(8, 4), -21.1941885, 1e-6, 2e-5},
	} {
		b.Run(job.name, func(b *testing.B) {
			h, random := halfFilled(job.h)
			rough := New(h, random, 1)
			for range 10 {
				check.Must(rough.Lower(b.Context(), Bonds{Growth: 1, Mixing: 1e-2, Truncation: blocks.Truncation{Tolerance: 3e-3, MaxBond: 16}}, Effort{Steps: 6}))
			}
			if job.energy == 0 { // Sweeps with a tenth of the cutoff give the reference.
				finer := New(h, rough.State(), 1)
				for range 12 {
					check.Must(finer.Lower(b.Context(), Bonds{Growth: 0.5, Truncation: blocks.Truncation{Tolerance: job.lastCutoff / 10}}, Effort{Steps: 6}))
				}
				job.energy = finer.Energy()
			}
			pairs := map[bool][]core[float64]{true: pairCores(h.Cores), false: pairCores(h.Mirror())}
			var seconds [2][]float64
			var sweeps [2]int
			for range 5 {
				for kind := range seconds {
					s, start := New(h, rough.State(), 1), time.Now()
					growth := 0.5
					for sweeps[kind] = 0; s.Energy() > job.energy+job.target; sweeps[kind]++ {
						check.AtMost(b, "the sweeps", float64(sweeps[kind]), 40)
						truncation := blocks.Truncation{Tolerance: max(job.lastCutoff, 1e-3*math.Pow(0.3, float64(sweeps[kind])))}
						if enough := truncation.Tolerance * truncation.Tolerance / 10; kind == 0 {
							growth = max(0.125, min(0.5, check.Must(s.Lower(b.Context(), Bonds{Growth: growth, Truncation: truncation}, Effort{Steps: 6, Enough: enough})).Gain))
						} else {
							lowerByPairs(s, pairs[s.bundle.Reversed], truncation, 6, enough)
						}
					}
					seconds[kind] = append(seconds[kind], time.Since(start).Seconds())
				}
			}
			ours, theirs := slices.Min(seconds[0]), slices.Min(seconds[1])
			for unit, value := range map[string]float64{
				"ns/op": 0, "s": ours, "two-site-s": theirs, "speedup": theirs / ours, "sweeps": float64(sweeps[0]), "two-site-sweeps": float64(sweeps[1]),
			} {
				b.ReportMetric(value, unit)
			}
		})
	}
}

// secondsPerSweep grows the bonds to a limit, and times a sweep of TDVP there.
func secondsPerSweep(b *testing.B, given mps.Operator[float64], bond int) float64 {
	h, start := halfFilled(given)
	s := New(h, start, 1)
	for s.State().LargestBond() < bond {
		check.Must(s.Lower(b.Context(), Bonds{Growth: 1, Mixing: 1e-2, Truncation: blocks.Truncation{Tolerance: 2e-7, MaxBond: bond}}, Effort{Steps: 3}))
	}
	least := math.Inf(1)
	for range 3 {
		start := time.Now()
		check.Must(s.Evolve(b.Context(), Bonds{Growth: 0.125, Truncation: blocks.Truncation{Tolerance: 2e-7, MaxBond: bond}}, 0.2, 1e-7))
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

// The results are the powers of the length and of the bond with which the time grows.
func BenchmarkScaling(b *testing.B) {
	length := secondsPerSweep(b, heisenberg(openChain(1600), 0.5), 64) / secondsPerSweep(b, heisenberg(openChain(100), 0.5), 64)
	small, middle, large := secondsPerSweep(b, cylinder(10, 6), 256), secondsPerSweep(b, cylinder(10, 6), 512), secondsPerSweep(b, cylinder(10, 6), 1024)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(math.Log2(length)/4, "power-of-length")
	b.ReportMetric(math.Log2(middle/small), "power-from-256")
	b.ReportMetric(math.Log2(large/middle), "power-from-512")
}

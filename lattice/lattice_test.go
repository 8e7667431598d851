package lattice_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/lattice"
)

func named(name string) lattice.Cell { return check.Must(lattice.Named(name)) }

func clusterOf(name string, size ...int) *lattice.Cluster {
	return check.Must(lattice.NewCluster(named(name), lattice.Shape{Size: size}))
}

// step returns the Cartesian vector from one site of a crystal to another.
func step(cell lattice.Cell, from, to lattice.Site) []float64 {
	sum := floats.SubTo(make([]float64, len(cell.Sites[0])), cell.Sites[to.Index], cell.Sites[from.Index])
	for i, vector := range cell.Vectors {
		floats.AddScaled(sum, float64(to.Cell[i]-from.Cell[i]), vector)
	}
	return sum
}

func TestBuiltInLatticesHaveTheTextbooksNeighbours(t *testing.T) {
	type shell struct {
		neighbours int
		distance   float64
	}
	root2, root3 := math.Sqrt2, math.Sqrt(3)
	all := map[string][2]shell{
		"chain": {{2, 1}, {2, 2}}, "square": {{4, 1}, {4, root2}}, "triangular": {{6, 1}, {6, root3}},
		"honeycomb": {{3, 1 / root3}, {6, 1}}, "kagome": {{4, 0.5}, {4, root3 / 2}},
		"shastry-sutherland": {{4, 0.5}, {1, root2 / 2}}, "cubic": {{6, 1}, {12, root2}},
		"bcc": {{8, root3 / 2}, {6, 1}}, "fcc": {{12, root2 / 2}, {6, 1}}, "diamond": {{4, root3 / 4}, {12, root2 / 2}},
		"pyrochlore": {{6, root2 / 4}, {12, root2 * root3 / 4}},
	}
	for _, name := range lattice.Names() {
		cell := named(name)
		for i, bonds := range [][]lattice.Bond{cell.Bonds, cell.SecondBonds} {
			neighbours := make([]int, len(cell.Sites))
			for _, bond := range bonds {
				neighbours[bond.From]++
				neighbours[bond.To]++
				check.Near(t, name+": a bond's length", floats.Norm(step(cell, bond.Ends()[0], bond.Ends()[1]), 2), all[name][i].distance, 1e-14)
			}
			if slices.Min(neighbours) != all[name][i].neighbours || slices.Max(neighbours) != all[name][i].neighbours {
				t.Errorf("shell %d of %s has %v neighbours", i, name, neighbours)
			}
		}
	}
}

// In the Shastry–Sutherland lattice, the two dimers of a cell are orthogonal, and lie in different squares.
func TestDimersDoNotCross(t *testing.T) {
	cell := named("shastry-sutherland")
	var steps, centres [2][]float64
	for i, dimer := range cell.SecondBonds {
		steps[i] = step(cell, dimer.Ends()[0], dimer.Ends()[1])
		centres[i] = floats.AddScaledTo(make([]float64, 2), cell.Sites[dimer.From], 0.5, steps[i])
	}
	check.Near(t, "their product", floats.Dot(steps[0], steps[1]), 0, 0)
	for axis := range 2 {
		check.Near(t, "their distance", math.Abs(math.Remainder(centres[0][axis]-centres[1][axis], 1)), 0.5, 0)
	}
}

func TestCellsAreNumberedInOrder(t *testing.T) {
	for shape, want := range map[*lattice.Shape]string{
		{Size: []int{2, 3}}:                     "[[0 0] [0 1] [0 2] [1 0] [1 1] [1 2]]",
		{Size: []int{2, 3}, FirstFastest: true}: "[[0 0] [1 0] [0 1] [1 1] [0 2] [1 2]]",
		{Supercell: [][]int{{0, 3}, {2, 0}}}:    "[[0 0] [0 1] [0 2] [1 0] [1 1] [1 2]]",
		{Supercell: [][]int{{1, 1}, {1, -1}}}:   "[[0 0] [1 0]]",
	} {
		if got := fmt.Sprint(check.Must(lattice.NewCluster(named("square"), *shape)).Layout().Positions); got != want {
			t.Errorf("%+v has the sites %s", *shape, got)
		}
	}
}

// randomShape returns a tilted shape of either handedness, or a straight one with any boundary, and its cells.
func randomShape(rng *rand.Rand, dims int) (shape lattice.Shape, cells int) {
	periods := mat.NewDense(dims, dims, nil)
	isTilted := rng.IntN(2) == 0
	for i := range dims {
		if !isTilted {
			shape.Size, shape.Open = append(shape.Size, 1+rng.IntN(3)), append(shape.Open, rng.IntN(3) == 0)
			periods.Set(i, i, float64(shape.Size[i]))
			continue
		}
		shape.Supercell = append(shape.Supercell, make([]int, dims))
		for j := range dims {
			shape.Supercell[i][j] = rng.IntN(6) - 2
			periods.Set(i, j, float64(shape.Supercell[i][j]))
		}
	}
	shape.FirstFastest = rng.IntN(2) == 0
	return shape, int(math.Round(math.Abs(mat.Det(periods))))
}

// onRandomClusters runs a test on several clusters of each built-in lattice.
func onRandomClusters(t *testing.T, test func(*rand.Rand, lattice.Cell, lattice.Shape, *lattice.Cluster)) {
	rng := check.Rand(1)
	for _, name := range slices.Repeat(lattice.Names(), 12) {
		cell := named(name)
		shape, cells := randomShape(rng, len(cell.Vectors))
		cluster, err := lattice.NewCluster(cell, shape)
		if cells == 0 {
			check.Fails(t, err, "no sites")
			continue
		}
		check.OK(t, err)
		if cluster.Sites() != cells*len(cell.Sites) || len(cluster.Cells()) != cells {
			t.Fatalf("%s %+v has %d sites", name, shape, cluster.Sites())
		}
		test(rng, cell, shape, cluster)
	}
}

func randomOffset(rng *rand.Rand, dims int) (offset lattice.Offset) {
	for i := range dims {
		offset[i] = rng.IntN(5) - 2
	}
	return offset
}

func TestCopiesOfATermKeepItsForm(t *testing.T) {
	onRandomClusters(t, func(rng *rand.Rand, cell lattice.Cell, shape lattice.Shape, cluster *lattice.Cluster) {
		term := make([]lattice.Site, 1+rng.IntN(3))
		for i := range term {
			term[i] = lattice.Site{Index: rng.IntN(len(cell.Sites)), Cell: randomOffset(rng, len(cell.Vectors))}
		}
		layout, starts := cluster.Layout(), map[int]bool{}
		for sites, windings := range cluster.Repeat(term...) {
			starts[sites[0]] = true
			for i, site := range sites {
				got := floats.SubTo(make([]float64, len(cell.Vectors)), layout.Positions[site], layout.Positions[sites[0]])
				for axis, period := range layout.Periods {
					floats.AddScaled(got, float64(windings[i][axis]), period)
				}
				check.AtMost(t, "the error of a copy", floats.Distance(got, step(cell, term[0], term[i]), 2), 1e-12)
			}
		}
		want := len(cluster.Cells())
		for axis, isOpen := range shape.Open {
			along := func(a, b lattice.Site) int { return a.Cell[axis] - b.Cell[axis] }
			if extent := along(slices.MaxFunc(term, along), slices.MinFunc(term, along)); isOpen {
				want = want / shape.Size[axis] * max(0, shape.Size[axis]-extent)
			}
		}
		if len(starts) != want {
			t.Errorf("%v has %d copies on %+v, want %d", term, len(starts), shape, want)
		}
	})
}

func TestPlaneWavesAreTheEigenvectorsOfTranslations(t *testing.T) {
	onRandomClusters(t, func(rng *rand.Rand, cell lattice.Cell, shape lattice.Shape, cluster *lattice.Cluster) {
		by, cells, momenta := randomOffset(rng, len(cell.Vectors)), cluster.Cells(), cluster.Momenta()
		translations := len(cells)
		for axis, isOpen := range shape.Open {
			if isOpen {
				across := lattice.Offset{}
				across[axis], by[axis] = 1, 0
				_, err := cluster.Translation(across)
				check.Fails(t, err, "open boundary")
				translations /= shape.Size[axis]
			}
		}
		if len(slices.CompactFunc(slices.Clone(momenta), slices.Equal)) != translations || !slices.IsSortedFunc(momenta, slices.Compare) {
			t.Errorf("%+v has the momenta %v", shape, momenta)
		}
		image := check.Must(cluster.Translation(by))
		for _, k := range momenta {
			check.Between(t, "the least component", slices.Min(k), 0, slices.Max(k))
			check.AtMost(t, "the largest component", slices.Max(k), 0.999)
			wave := func(at lattice.Offset) complex128 {
				return cmplx.Rect(1, 2*math.Pi*floats.Dot(k, []float64{float64(at[0]), float64(at[1]), float64(at[2])}[:len(k)]))
			}
			for site, moved := range image {
				perCell := len(cell.Sites)
				check.Near(t, "a moved wave", wave(cells[moved/perCell]), wave(cells[site/perCell])*wave(by), 1e-12)
				check.Near(t, "the index in the cell", float64(moved%perCell), float64(site%perCell), 0)
			}
		}
		if sorted := slices.Compact(slices.Sorted(slices.Values(image))); len(sorted) != cluster.Sites() {
			t.Errorf("%v is no permutation", image)
		}
	})
}

func TestBadCellsAndShapesAreRefused(t *testing.T) {
	type points = [][]float64
	one := lattice.Shape{Size: []int{1}}
	for phrase, cell := range map[string]lattice.Cell{
		"at least one":         {},
		"the same one to":      {Vectors: points{{1, 0}}, Sites: points{{0}}},
		"one to three":         {Vectors: points{{1, 0, 0, 0}}, Sites: points{{0, 0, 0, 0}}},
		"finite":               {Vectors: points{{1}}, Sites: points{{math.NaN()}}},
		"independent":          {Vectors: points{{1, 2}, {2, 4}}, Sites: points{{0, 0}}},
		"linearly independent": {Vectors: points{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}}, Sites: points{{0, 0, 0}}},
		"be linearly":          {Vectors: points{{0}}, Sites: points{{0}}},
		"does not fit":         {Vectors: points{{1}}, Sites: points{{0}}, Bonds: []lattice.Bond{{To: 1}}},
		"and 1 vectors":        {Vectors: points{{1}}, Sites: points{{0}}, Bonds: []lattice.Bond{{Offset: lattice.Offset{0, 1}}}},
	} {
		_, err := lattice.NewCluster(cell, one)
		check.Fails(t, err, phrase)
	}
	for phrase, shape := range map[string]lattice.Shape{
		"either":         {},
		"or a supercell": {Size: []int{1, 1}, Supercell: [][]int{{1, 0}, {0, 1}}},
		"size is 1-dim":  one,
		"positive":       {Size: []int{2, 0}},
		"boundary is":    {Size: []int{2, 2}, Open: []bool{true}},
		"2 by 2":         {Supercell: [][]int{{1, 0}, {1}}},
		"is periodic":    {Supercell: [][]int{{1, 0}, {0, 1}}, Open: []bool{false, true}},
		"at most":        {Size: []int{200, 200}},
		"100000":         {Supercell: [][]int{{math.MaxInt, 1}, {math.MinInt, 1}}},
	} {
		_, err := lattice.NewCluster(named("kagome"), shape)
		check.Fails(t, err, phrase)
	}
	_, err := lattice.Named("penrose")
	check.Fails(t, err, "penrose", "pyrochlore")
	_, err = clusterOf("chain", 3).Translation(lattice.Offset{0, 1})
	check.Fails(t, err, "no offset")
}

func TestCellsAreNotShared(t *testing.T) {
	cell := named("chain")
	cluster := check.Must(lattice.NewCluster(cell, lattice.Shape{Size: []int{2}}))
	cell.Vectors[0][0], cell.Sites[0][0] = 7, 7
	if got := fmt.Sprint(cluster.Layout(), clusterOf("chain", 2).Layout()); got != "{[[0] [1]] [[2]]} {[[0] [1]] [[2]]}" {
		t.Errorf("the layouts are %s", got)
	}
}

package hamiltonian_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/lattice"
)

// images returns a point, and where one period either way along each periodic direction moves it.
func images(point []float64, periods [][]float64, isOpen []bool) [][]float64 {
	all := [][]float64{point}
	for axis, period := range periods {
		for _, image := range all {
			if isOpen == nil || !isOpen[axis] {
				all = append(all, floats.AddTo(slices.Clone(image), image, period), floats.SubTo(slices.Clone(image), image, period))
			}
		}
	}
	return all
}

func TestBondsJoinThePairsAtTheNearestDistances(t *testing.T) {
	shapes := [][]lattice.Shape{
		{{Size: []int{1}}, {Size: []int{4}}, {Size: []int{5}, Open: []bool{true}}},
		{{Size: []int{2, 3}}, {Size: []int{3, 2}, Open: []bool{true, false}}, {Supercell: [][]int{{3, 1}, {-1, 3}}}},
		{{Size: []int{2, 2, 2}}, {Size: []int{2, 3, 2}, Open: []bool{false, true, true}}, {Supercell: [][]int{{2, 0, 1}, {0, 2, 0}, {-1, 0, 2}}}},
	}
	for _, name := range lattice.Names() {
		cell := check.Must(lattice.Named(name))
		lengthOf := func(bond lattice.Bond) float64 {
			end := slices.Clone(cell.Sites[bond.To])
			for i, vector := range cell.Vectors {
				floats.AddScaled(end, float64(bond.Offset[i]), vector)
			}
			return floats.Distance(cell.Sites[bond.From], end, 2)
		}
		for _, shape := range shapes[len(cell.Vectors)-1] {
			layout := check.Must(lattice.NewCluster(cell, shape)).Layout()
			graph := check.Must(hamiltonian.NewLattice(cell, shape))
			for to, end := range layout.Positions {
				ends := images(end, layout.Periods, shape.Open)
				for from, start := range layout.Positions[:to] {
					isAt := func(bond lattice.Bond) bool {
						return slices.ContainsFunc(ends, func(end []float64) bool { return math.Abs(floats.Distance(start, end, 2)-lengthOf(bond)) < 1e-9 })
					}
					bond := hamiltonian.Bond{From: from, To: to, Weight: 1}
					isFirst, isSecond := slices.Contains(graph.Bonds, bond), slices.Contains(graph.SecondBonds, bond)
					wantsSecond := !isFirst && isAt(cell.SecondBonds[0]) && (isSecond || name != "shastry-sutherland")
					if isFirst != isAt(cell.Bonds[0]) || isSecond != wantsSecond {
						t.Errorf("%s %+v: %v is a first bond: %v, and a second: %v", name, shape, bond, isFirst, isSecond)
					}
				}
			}
		}
	}
}

// A program may weigh the bonds by their places.
func TestBondsKeepTheirOrder(t *testing.T) {
	got := fmt.Sprint(check.Must(hamiltonian.Chain(4, "")), check.Must(hamiltonian.Grid(hamiltonian.Honeycomb, 2, 1, "")))
	const want = "{4 [{0 3 1} {0 1 1} {1 2 1} {2 3 1}] [{0 2 1} {1 3 1}]} {4 [{0 3 1} {0 1 1} {1 2 1} {2 3 1}] [{0 2 1} {1 3 1}]}"
	if got != want {
		t.Errorf("the bonds are %s", got)
	}
}

func TestKitaevsBonds(t *testing.T) {
	p := hamiltonian.Compass{X: 4, Y: 8, Z: 12, Field: 10}
	assertSame(t, "an open patch", check.Must(hamiltonian.Kitaev(lattice.Shape{Size: []int{2, 2}, Open: []bool{true, true}}, p)),
		parse("-(X0 X1 + X2 X3 + X4 X5 + X6 X7) - 2 (Y1 Y4 + Y3 Y6) - 3 (Z1 Z2 + Z5 Z6) - 5 (Z0 + Z1 + Z2 + Z3 + Z4 + Z5 + Z6 + Z7)"))
	assertSame(t, "one cell", check.Must(hamiltonian.Kitaev(lattice.Shape{Size: []int{1, 1}}, p)),
		parse("-X0 X1 - 2 Y0 Y1 - 3 Z0 Z1 - 5 (Z0 + Z1)"))
	_, err := hamiltonian.Kitaev(lattice.Shape{Size: []int{4}}, p)
	check.Fails(t, err, "2-dimensional")
}

// The t–J model is a model of whole electrons, less the states with a doubly occupied site.
func TestTheTJModelIsProjected(t *testing.T) {
	p := hamiltonian.TJ{Hopping: 0.7, Coupling: 0.4, ChemicalPotential: 0.3, Field: 0.2}
	var terms rows
	for i := range 3 {
		j := (i + 1) % 3
		for _, hop := range []string{"Cdagup Cup", "Cdagdn Cdn"} {
			terms = terms.and(-0.7, hop, i, j).and(-0.7, hop, j, i)
		}
		terms = terms.and(0.4, "Sx Sx", i, j).and(0.4, "Sy Sy", i, j).and(0.4, "Sz Sz", i, j).and(-0.1, "N N", i, j)
		terms = terms.and(-0.3, "N", i).and(-0.2, "Sz", i)
	}
	electrons := []string{"electron", "electron", "electron"}
	want := check.Submatrix(check.ModelMatrix(electrons, terms), check.StatesWith(electrons, map[string]float64{"Nupdn": 0}))
	check.Close(t, "a ring", matrixOf(check.Must(hamiltonian.NewTJ(check.Must(hamiltonian.Chain(3, "")), p))), want, 1e-14)
}

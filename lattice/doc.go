// Package lattice describes crystals in one to three dimensions: a unit cell, a finite cluster of its copies,
// and that cluster's positions, translations and wave vectors. It knows nothing of operators. Package hamiltonian
// puts models on its clusters.
//
// # Unit cells
//
// A [Cell] has lattice vectors, the positions of its sites, and perhaps bonds. [Named] returns a built-in one:
//
//	kagome, err := lattice.Named("kagome")
//
// Any other is a literal. This zigzag chain has one lattice vector in the plane:
//
//	zigzag := lattice.Cell{
//		Vectors: [][]float64{{1, 0}},
//		Sites:   [][]float64{{0, 0}, {0.5, 0.8}},
//		Bonds:   []lattice.Bond{{From: 0, To: 1}, {From: 1, To: 0, Offset: lattice.Offset{1}}},
//	}
//
// An [Offset] counts cells along the lattice vectors. A [Site] of the infinite crystal is an index in the cell and
// the offset of its cell.
//
// # Clusters
//
// A [Shape] chooses finitely many cells, and [NewCluster] numbers their sites:
//
//	torus := lattice.Shape{Size: []int{4, 3}}
//	cylinder := lattice.Shape{Size: []int{12, 4}, Open: []bool{true, false}}
//	tilted := lattice.Shape{Supercell: [][]int{{4, 2}, {-2, 4}}}
//	cluster, err := lattice.NewCluster(kagome, torus)
//
// Cells are numbered with the last entry of their offset running fastest. So in a W×H cluster, site s of cell (x, y)
// has the number (x·H + y)·(sites in a cell) + s.
//
// # Terms
//
// A term of a crystal's Hamiltonian acts on a few sites, and repeats in every cell. [Cluster.Repeat] gives the
// numbers of the sites of each copy, and leaves out the copies that cross an open boundary:
//
//	triangle := []lattice.Site{{Index: 0}, {Index: 1}, {Index: 2}}
//	for sites := range cluster.Repeat(triangle...) {
//		terms = append(terms, hamiltonian.Interaction{Coefficient: 1, Operator: "ScalarChirality", Sites: sites})
//	}
//
// # Translations and momenta
//
// [Cluster.Translation] returns the permutation of the sites that moves them by an offset. [Cluster.Momenta] lists
// the momenta that those permutations allow, in units of the reciprocal vectors:
//
//	image, err := cluster.Translation(lattice.Offset{1, 0})
//	momenta := cluster.Momenta() // They are [0 0], [0 1/3], … [3/4 2/3].
//
// # Positions and wave vectors
//
// [Cluster.Layout] gives the Cartesian position of each site. [Layout.WaveVectors] lists the Cartesian wave vectors
// for a structure factor. Unlike the momenta they reach beyond the first Brillouin zone, since the sites of a cell
// interfere.
//
//	layout := cluster.Layout()
//	for _, q := range layout.WaveVectors() {
//		factor, err := correlations.StructureFactor(layout.Positions, q)
//	}
package lattice

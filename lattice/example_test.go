package lattice_test

import (
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/lattice"
)

// This is the tilted cluster of five sites of the square lattice.
func Example() {
	square, err := lattice.Named("square")
	if err != nil {
		log.Fatal(err)
	}
	cluster, err := lattice.NewCluster(square, lattice.Shape{Supercell: [][]int{{2, 1}, {-1, 2}}})
	if err != nil {
		log.Fatal(err)
	}
	image, err := cluster.Translation(lattice.Offset{1, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cluster.Layout().Positions)
	fmt.Println(image)
	fmt.Println(cluster.Momenta())
	// Output:
	// [[0 0] [0 1] [0 2] [1 1] [1 2]]
	// [2 3 4 0 1]
	// [[0 0] [0.2 0.6] [0.4 0.2] [0.6 0.8] [0.8 0.4]]
}

// The windings say which bond of a ring gets the phase of a twisted boundary.
func ExampleCluster_Repeat() {
	chain, err := lattice.Named("chain")
	if err != nil {
		log.Fatal(err)
	}
	ring, err := lattice.NewCluster(chain, lattice.Shape{Size: []int{3}})
	if err != nil {
		log.Fatal(err)
	}
	for sites, windings := range ring.Repeat(chain.Bonds[0].Ends()...) {
		fmt.Println(sites, windings[1][0])
	}
	// Output:
	// [0 1] 0
	// [1 2] 0
	// [2 0] 1
}

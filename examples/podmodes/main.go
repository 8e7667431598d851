// Command podmodes simulates a rotating Bose–Einstein condensate, and finds the modes of its
// proper orthogonal decomposition without keeping a snapshot. It draws the last state and
// the first seven modes.
//
//	go run ./examples/podmodes modes.png
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

const modes = 7

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: podmodes FILE.png")
	}
	const points, snapshots = 96, 4000
	c := newCondensate(points)
	svd, err := decompose(c, snapshots)
	if err != nil {
		log.Fatal(err)
	}
	if err := drawModes(os.Args[1], c, svd); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d modes of %d snapshots on %d×%d points leave a relative error of %.3f ± %.3f\n",
		modes, snapshots, points, points, svd.RelativeError, svd.Uncertainty)
}

// decompose streams a snapshot of each time step.
func decompose(c *condensate, snapshots int) (svd lowrank.SVD[complex128], err error) {
	const rightProbes, leftProbes = 40, 60
	omega, err := sketch.SparseStack[complex128](snapshots, rightProbes, sketch.Options{Seed: 1})
	if err != nil {
		return svd, err
	}
	psi, err := sketch.SparseStack[complex128](len(c.snapshot()), leftProbes, sketch.Options{Seed: 2})
	if err != nil {
		return svd, err
	}
	pod, err := lowrank.NewStream(omega, psi, lowrank.Options{Rank: modes, Center: lowrank.CenterColumns})
	if err != nil {
		return svd, err
	}
	for range snapshots {
		if err := c.step(); err != nil {
			return svd, err
		}
		if err := pod.AddColumns(linalg.FromVector(c.snapshot())); err != nil {
			return svd, err
		}
	}
	return pod.SVD()
}

package trial

import "math/rand/v2"

// edge joins two sites, of which from is the earlier.
type edge struct{ from, to int }

// edgesAt joins all sites at a distance.
func edgesAt(sites, distance int) []edge {
	var edges []edge
	for from := range sites - distance {
		edges = append(edges, edge{from, from + distance})
	}
	return edges
}

func ringEdges(sites int) []edge {
	return append(edgesAt(sites, 1), edge{0, sites - 1})
}

// stripEdges makes a strip of triangles.
func stripEdges(sites int) []edge {
	return append(edgesAt(sites, 1), edgesAt(sites, 2)...)
}

// ladderEdges has the even sites on one leg and the odd ones on the other.
func ladderEdges(sites int) []edge {
	edges := edgesAt(sites, 2)
	for from := 0; from+1 < sites; from += 2 {
		edges = append(edges, edge{from, from + 1})
	}
	return edges
}

// farEdges makes a chain with from one to so many further edges, each over at least a third of it.
func farEdges(rng *rand.Rand, sites, most int) []edge {
	edges := edgesAt(sites, 1)
	shortest := sites / 3
	for range 1 + rng.IntN(most) {
		distance := shortest + rng.IntN(sites-shortest)
		from := rng.IntN(sites - distance)
		edges = append(edges, edge{from, from + distance})
	}
	return edges
}

package trial

import (
	"errors"
	"math/rand/v2"
	"slices"
)

// LeastSites is the size of a trial's smallest cases. Below it, state vectors are the better method.
const LeastSites = 22

// Job is one search of a trial: what [Make] needs, and how many levels to ask for.
type Job struct {
	Number int
	Family string
	Seed   uint64
	Sites  int
	Levels int
}

// Draw returns the job with a given number, from 0. The named families take turns. It has from [LeastSites] to
// mostSites sites, and 1, 4 or 8 levels.
func Draw(seed uint64, number int, familyNames []string, mostSites int) (Job, error) {
	if number < 0 || len(familyNames) == 0 || mostSites < LeastSites {
		return Job{}, errors.New("trial: a job needs a number from 0, a family, and room for its sites")
	}
	turns, err := turnsOf(familyNames)
	if err != nil {
		return Job{}, err
	}
	f := turns[number%len(turns)]
	rng := rand.New(rand.NewPCG(seed, uint64(number)))
	job := Job{Number: number, Family: f.name, Seed: rng.Uint64(), Sites: LeastSites}
	levels := []int{1, 4, 8}
	job.Levels = levels[rng.IntN(len(levels))]
	if !f.isDear {
		job.Sites += rng.IntN(mostSites - LeastSites + 1)
	}
	return job, nil
}

// turnsOf returns one round of a trial. It has the cheap families twice, and then the dear ones.
func turnsOf(names []string) ([]family, error) {
	var cheap, dear []family
	for _, name := range names {
		f, err := find(name)
		if err != nil {
			return nil, err
		}
		if f.isDear {
			dear = append(dear, f)
		} else {
			cheap = append(cheap, f)
		}
	}
	return slices.Concat(cheap, cheap, dear), nil
}

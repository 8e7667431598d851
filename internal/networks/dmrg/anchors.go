package dmrg

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
)

// anchors returns the totals of which the block is to hold states, however high.
func (s *search[T]) anchors() (anchors []sweep.Anchor) {
	beside := s.neighbours(s.ranked[0].total)
	totals := slices.Concat(s.lasting, beside, s.alongMultiplets(), s.lowParts(), s.severalParts())
	for _, total := range distinct(totals) {
		anchor := sweep.Anchor{Total: total}
		parts := s.parts.withTotals([]blocks.Charge{total})
		if len(parts) > 0 {
			anchor.More = len(s.candidates()) - 1 // Each gives a state of its own.
			anchor.Depth = max(0, s.partCeiling()-parts[0].energy)
		}
		anchors = append(anchors, anchor)
	}
	return anchors
}

// alongMultiplets returns the totals to which a multiplet of the total spin would go on.
func (s *search[T]) alongMultiplets() (totals []blocks.Charge) {
	if s.window() <= s.Resolution { // The block has no room for more of the level.
		return nil
	}
	for _, state := range s.candidates() {
		beside := s.neighbours(state.total)
		for _, other := range s.ranked {
			if math.Abs(other.energy-state.energy) <= s.levelWidth() && slices.Contains(beside, other.total) {
				totals = append(totals, s.moved(state.total, s.symmetry.Group.Sub(state.total, other.total), 1))
			}
		}
	}
	return totals
}

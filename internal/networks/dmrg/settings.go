package dmrg

// These steer the search. The trial of package ground tries them on models with exact levels.
// An energy among them is a share of the energy at one site.

// The block of the search.
const (
	// It has so many spare states at first, and at most so many to count a level.
	spareStates, mostSpareStates = 4, 32
	// So many states try to get in at each site, and the solver takes so many steps there.
	newcomers, searchSteps = 2, 4
	// Random states try too: one at each site for two levels, and so many in a sweep at least.
	leastRandomTries = 32
	// Beside the block, a bond keeps one best response for each state and these more, and up to so much noise.
	spareResponses, spareNoise = 4, 64
	// Bonds grow by this share, and keep these values, and so many for each state, before they discard any that
	// matters.
	searchGrowth, searchBond, bondPerState = 0.25, 14, 2
	// The search has this cutoff at first, and never less than the second figure.
	searchCutoff, leastSearchCutoff = 0.03, 1e-7
	// The truncations of a sweep may cost a state this share of the window that the spare states span.
	noiseShare = 0.25
	// A state is quiet if it gains less than this share of the window, or of its height above those that count.
	quietShare = 0.02
	// States within this share of the window may be one level. A window below this share of the errors is a dense
	// cluster of levels.
	widthShare, denseShare = 0.01, 0.03
	// A dense cluster gets more spare states while their number times the sum of the cubes of its bonds is below this.
	denseWork = 8 * 100 * 40 * 40 * 40
	// The parts of low states are held in up to so many totals.
	mostPartTotals = 24
	// A quiet block waits so many sweeps for its anchors, and the second figure for its parts.
	mostWaitedSweeps, sweepsForParts = 25, 4
	// A block with more states at stake than these must be quiet twice.
	fewStates = 3
)

// States from outside the block.
const (
	// One with more than this weight in the block is not new.
	mostKnownShare = 0.7
	// The density matrices repel with this energy, on sites of up to so many levels.
	repulsion, mostRepelledLevels = 0.5, 8
	// A repelled state has settled once a sweep gains less than this energy, or after so many.
	settledCompetitor, mostRepelledSweeps = 0.2, 6
	// The lowest state is still falling if it gains this energy. Strings act on it after this cutoff.
	fallingGain, stringCutoff = 0.1, 1e-3
	// After so many strings of one energy that lead to nothing new, there is taken to be no more.
	mostStringMisses = 24
	// The strings are sought with so many paths, and with the second figure where they are to be all.
	narrowBeam, wideBeam = 1 << 14, 1 << 18
)

// The stages.
const (
	// A stage aims at this share of the tolerance. The error falls as this power of the cutoff.
	aim, cutoffPower = 0.7, 1.75
	// From one stage to the next the cutoff falls by a factor between these, and it stays above the last figure.
	leastRefinement, mostRefinement, leastCutoff = 1.25, 10, 1e-13
	// The search and each stage have at most so many sweeps, and a state so many stages.
	mostSweeps, mostStages = 100, 24
	// Far terms are mixed in with this amplitude.
	mixing = 0.03
	// Up to this bond, it costs little to precondition.
	preconditionedBond = 32
	// Close states are refined until they are told apart, while the cubes of their bonds add up to less than this.
	cheapWork = 100 * 50 * 50 * 50
	// States of larger bond keep the threads busy on their own, and together might not fit in memory.
	largestSharedBond = 192
)

// What the errors are taken to mean. Their own factors are in package tuned.
const (
	// States that are truncated at neighbouring bonds would gain together about the first of these times as much as
	// each alone, and at most the second.
	usualGain, mostGain = 2, 10
	// This share of what further sweeps would gain moves local averages. The rest goes into the tails of the bonds.
	looseShare = 0.03
	// The gains of the sweeps cannot show an error of fewer roundings than this.
	unseenRoundings = 100
	// What a truncation takes is excited by at most this energy.
	mostExcitation = 100
	// A competitor is out once it lies so many of its errors above the levels that count. The second figure holds
	// while the cubes of its bonds add up to less than the third, and covers an error that a rough stage has misjudged.
	safeDistance, saferDistance, saferWork = 2, 20, 4e6
	// States that are fewer errors apart cannot be told from each other.
	resolvingErrors = 4
	// Sweeps are slow to turn apart two states that are closer than the first energy, and blind to the second.
	slowGap, blindGap = 0.01, 1e-4
	// A mixture with such states may cost this share of the tolerance.
	admixtureShare = 0.1
)

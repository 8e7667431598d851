package tuned

// Averages has its suite in package ground.
var Averages Group

// Rounding has its suite in package thermal.
var Rounding Group

// An average in a state of DMRG errs by a share of its change Δ since a coarser state, and at least by the amplitude a
// of the state's error on one site. With N sites of the energy J, w is the energy's error over NJ. The residual r is
// what too few sweeps have left, and g the gap.
var (
	AverageDiff       = Averages.add("AverageDiff", 2)          // σ ≥ Δ·f·√(the ratio of the energies' errors)
	AverageTruncation = Averages.add("AverageTruncation", 0.01) // a ≥ f·√w.
	AverageFar        = Averages.add("AverageFar", 0.3)         // a grows by f·√w for sites over two apart.
	AverageResidual   = Averages.add("AverageResidual", 0.1)    // a ≥ f·r/√(NJ)
	AverageSoftGap    = Averages.add("AverageSoftGap", 0.5)     // That bound grows by f·J/g, if this is above 1.
	AveragePair       = Averages.add("AveragePair", 3)          // σ ≥ f·a for a pair, as a may lie on a few sites
)

// Each product with H rounds by about ε·‖H‖. That acts like an error δ of each level, and like a stray share s of Z in
// states all over the spectrum. Most of it shows in the scatter of the probes, which a whole basis does not have.
var (
	SeriesLevel   = Rounding.add("SeriesLevel", 0.75)  // δ = f·ε·‖H‖ after a series
	SeriesStray   = Rounding.add("SeriesStray", 0.5)   // s = f·ε
	DeflatedLevel = Rounding.add("DeflatedLevel", 0.5) // δ = f·ε·‖H‖ if no series has touched the lowest state
	BasisLevel    = Rounding.add("BasisLevel", 3)      // δ grows by f for a whole basis,
	BasisStray    = Rounding.add("BasisStray", 6)      // and s by f.

	RitzProduct  = Rounding.add("RitzProduct", 1)      // A Ritz value's δ has f·ε·‖H‖,
	RitzRotation = Rounding.add("RitzRotation", 0.046) // and f·ε·‖H‖·√(Lanczos vectors × probes),
	RitzDefect   = Rounding.add("RitzDefect", 4)       // and f times the part of a coefficient that is not Hermitian.
)

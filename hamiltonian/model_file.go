package hamiltonian

import (
	"io"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// ModelOptions adjusts [ReadModel].
type ModelOptions struct {
	// Parameters gives named couplings their values, and overrides the file's own.
	// A name that the file does not use is refused.
	Parameters map[string]complex128
	// Spins lists the sizes of the spins of a file without Sites, and repeats along them. Nil means spins ½.
	Spins []float64
	// Sites, if set, are the sites of a file without Sites, such as those of the Hamiltonian for an observable.
	Sites []Site
}

// ReadModel reads a model file, which is TOML and may be a lattice file of XDiag:
//
//	Sites = ["5/2", "1/2", "1/2"]
//	Interactions = [["J", "SdotS", 0, 1], ["J", "SdotS", 0, 2], [0.3, "Sz Sz", 0, 0]]
//	[Parameters]
//	J = 12.5
//
// Each row is an [Interaction], whose coefficient is a number, a name, or [re, im]. The Sites are as
// [ParseSite] reads them, and one entry serves for all. Without them they are electrons if an electron's operator
// appears, and otherwise spins. The warnings name whatever it had to assume; show them to the user.
// The file may have 16 MiB.
func ReadModel(r io.Reader, opts ModelOptions) (model Model, warnings []string, err error) {
	text, err := textfile.Read(r)
	if err != nil {
		return Model{}, nil, err
	}
	file, err := modelfile.Parse(text)
	if err != nil {
		return Model{}, nil, err
	}
	given := modelfile.Given{Parameters: opts.Parameters, Spins: opts.Spins, Sites: kindsOf(opts.Sites)}
	sum, warnings, err := file.Build(given)
	model, err = modelOf(sum, err)
	return model, warnings, err
}

// Package systemfile tells apart the files that describe spins and fermions, and hands each to its reader.
package systemfile

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/fcidump"
	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/operatortext"
)

type reader func(text string, given modelfile.Given) (modelfile.System, error)

// format is one kind of file.
type format struct {
	name string
	is   func(text string) bool
	read reader

	hasParameters, takesSpins bool
	hasOrbitals, takesShape   bool
}

// formats are tried in this order. To add one, give it a package and a line here.
var formats = []format{
	{
		name: "a model file", is: modelfile.Is, read: modelfile.Read,
		hasParameters: true, takesSpins: true, takesShape: true,
	},
	{name: "an FCIDUMP file", is: fcidump.Is, read: fcidump.Read, hasOrbitals: true},
	{name: "HPhi's Standard-mode file", is: hphi.IsStandard, read: hphi.ReadStandard, hasParameters: true},
	{name: "HPhi's list of Expert-mode files", is: hphi.IsNamelist, read: hphi.ReadExpert},
	{name: "one of HPhi's Expert-mode files", is: hphi.IsPart, read: refusePart},
	{name: "Qiskit Nature's SpinOp or FermionicOp", is: operatortext.IsNature, read: operatortext.ReadNature},
	{name: "a bare SpinOp", is: operatortext.IsBareSpinOp, read: operatortext.ReadBareSpinOp, takesSpins: true},
	{name: "a fermionic operator", is: operatortext.IsOpenFermion, read: operatortext.ReadOpenFermion},
}

func refusePart(string, modelfile.Given) (modelfile.System, error) {
	return modelfile.System{}, errors.New("this is one of HPhi's Expert-mode files; " +
		"give the namelist.def that lists it")
}

// Found is the error of a reader of Pauli sums that has been given one of these files.
type Found struct{ Name, Text string }

// Error says what to do instead.
func (f Found) Error() string {
	if f.Name == formats[0].name {
		return "this is a model file, not a Pauli sum; ReadModel reads it"
	}
	return "this is " + f.Name + ", not a Pauli sum; ReadSystem reads it, and Model.Sum can map it to qubits"
}

func find(text string) (f format, found bool) {
	for _, f := range formats {
		if f.is(text) {
			return f, true
		}
	}
	return format{}, false
}

// Recognise returns the name of a text's format, if it is one of these.
func Recognise(text string) (name string, found bool) {
	f, found := find(text)
	return f.name, found
}

// Read reads a text in any of the formats. One that has no marks of any is taken for a faulty model file.
func Read(text string, given modelfile.Given) (modelfile.System, error) {
	f, found := find(text)
	switch {
	case given.SpinOrbitals != nil && !f.hasOrbitals:
		return modelfile.System{}, errors.New("the option spin-orbitals is only for an FCIDUMP file")
	case !found:
		return modelfile.Read(text, given)
	case len(given.Parameters) > 0 && !f.hasParameters:
		return modelfile.System{}, fmt.Errorf("this is %s, which has no named couplings to set", f.name)
	case given.HasShape() && !f.takesShape:
		return modelfile.System{}, fmt.Errorf("this is %s, and only a model file with a Cell takes a size", f.name)
	case given.Spins != nil && !f.takesSpins:
		return modelfile.System{}, fmt.Errorf("this is %s, which has its own sites, so no spin can be given", f.name)
	}
	return f.read(text, given)
}

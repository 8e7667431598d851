package system

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/systemfile"
	"github.com/kronsketch/kronsketch/thermal"
)

// Operator is a Pauli sum, or a model on any sites.
type Operator struct {
	sum     hamiltonian.Sum
	model   hamiltonian.Model
	isModel bool
}

func ofSum(sum hamiltonian.Sum, err error) (Operator, error) { return Operator{sum: sum}, err }

func ofModel(model hamiltonian.Model, err error) (Operator, error) {
	return Operator{model: model, isModel: true}, err
}

// Sites returns the sites. A qubit is a spin ½.
func (o Operator) Sites() []hamiltonian.Site {
	if o.isModel {
		return o.model.Sites()
	}
	return make([]hamiltonian.Site, o.sum.Qubits())
}

// Qubits returns the number of sites if each is a spin ½, and otherwise nil.
func (o Operator) Qubits() *int {
	all := o.Sites()
	spinHalf := hamiltonian.Site{}.String()
	if slices.ContainsFunc(all, func(site hamiltonian.Site) bool { return site.String() != spinHalf }) {
		return nil
	}
	return new(len(all))
}

// Size counts the qubits or the sites, for a line on the method.
func (o Operator) Size() string {
	if qubits := o.Qubits(); qubits != nil {
		return fmt.Sprintf("qubits %d", *qubits)
	}
	return fmt.Sprintf("sites %d", len(o.Sites()))
}

// Pauli returns the operator as a Pauli sum, if each site is a spin ½.
func (o Operator) Pauli() (hamiltonian.Sum, error) {
	switch {
	case !o.isModel:
		return o.sum, nil
	case o.Qubits() == nil:
		return hamiltonian.Sum{}, errors.New("it needs sites that are all spins ½")
	}
	return o.model.Sum()
}

// Compute returns the thermodynamics of a Hamiltonian.
func (o Operator) Compute(ctx context.Context, betas []float64, opts thermal.Options) (thermal.Result, error) {
	if o.isModel {
		return thermal.ComputeModel(ctx, o.model, betas, opts)
	}
	return thermal.Compute(ctx, o.sum, betas, opts)
}

// Ground returns the lowest levels of a Hamiltonian.
func (o Operator) Ground(ctx context.Context, opts ground.Options) (ground.Result, error) {
	if o.isModel {
		return ground.ComputeModel(ctx, o.model, opts)
	}
	return ground.Compute(ctx, o.sum, opts)
}

// Predict returns what Compute would take.
func (o Operator) Predict(ctx context.Context, betas []float64, opts thermal.Options) (thermal.Forecast, error) {
	if o.isModel {
		return thermal.PredictModel(ctx, o.model, betas, opts)
	}
	return thermal.Predict(ctx, o.sum, betas, opts)
}

// PredictGround returns what Ground would take.
func (o Operator) PredictGround(ctx context.Context, opts ground.Options) (ground.Forecast, error) {
	if o.isModel {
		return ground.PredictModel(ctx, o.model, opts)
	}
	return ground.Predict(ctx, o.sum, opts)
}

func (o Operator) hermitian() (Operator, error) {
	if o.isModel {
		return ofModel(o.model.Hermitian())
	}
	return ofSum(o.sum.Hermitian())
}

// readOperator reads a Pauli sum, or hands the text of any other format to readOther.
func readOperator(
	r io.Reader, opts hamiltonian.ReadOptions, readOther func(text string) (hamiltonian.Model, []string, error),
) (Operator, []string, error) {
	sum, warnings, err := hamiltonian.Read(r, opts)
	found, isOther := errors.AsType[systemfile.Found](err)
	if !isOther {
		return Operator{sum: sum}, warnings, err
	}
	model, warnings, err := readOther(found.Text)
	return Operator{model: model, isModel: true}, warnings, err
}

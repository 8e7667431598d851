package lowrank

import (
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
)

// ErrNotPSD reports a matrix that [Nystrom] found not to be Hermitian positive semidefinite.
var ErrNotPSD = nystrom.ErrNotPSD

func wrap(err error) error { return fault.In("lowrank", err) }

// finish drops a result that comes with an error.
func finish[R any](result R, err error) (R, error) {
	if err != nil {
		var none R
		return none, wrap(err)
	}
	return result, nil
}

// Package fault says which package an error comes from.
package fault

import "fmt"

// In puts a package's name before an error. Nil stays nil.
func In(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

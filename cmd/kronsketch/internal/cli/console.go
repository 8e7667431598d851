package cli

import (
	"fmt"
	"io"
)

// Console is where a command reads and writes.
type Console struct {
	In       io.Reader // It is nil once [Console.Open] has handed it out.
	Out, Err io.Writer
}

// Say writes a line to standard error.
func (c *Console) Say(prefix, message string) {
	_, _ = fmt.Fprintf(c.Err, "%s: %s\n", prefix, message) // A failure could not be reported.
}

// Warn writes each warning to standard error.
func (c *Console) Warn(warnings []string) {
	for _, warning := range warnings {
		c.Say("warning", warning)
	}
}

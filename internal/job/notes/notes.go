// Package notes gathers the warnings of a job.
package notes

import (
	"fmt"
	"slices"
)

// Notes gathers what the user is told beside the results. The zero value is ready for use.
type Notes struct {
	warnings []string
	remarks  []string
	betas    map[string][]float64 // Each remark applies to these.
}

// Warn adds warnings about the whole job, each once.
func (n *Notes) Warn(messages ...string) { n.warnings = AppendNew(n.warnings, messages...) }

// AppendNew adds the warnings that a list does not have yet.
func AppendNew(list []string, warnings ...string) []string {
	for _, warning := range warnings {
		if !slices.Contains(list, warning) {
			list = append(list, warning)
		}
	}
	return list
}

// Remark adds warnings about one temperature. A long range then gets each of them once.
func (n *Notes) Remark(beta float64, messages ...string) {
	if n.betas == nil {
		n.betas = map[string][]float64{}
	}
	for _, message := range messages {
		if n.betas[message] == nil {
			n.remarks = append(n.remarks, message)
		}
		n.betas[message] = append(n.betas[message], beta)
	}
}

// Warnings returns those about the whole job, and then the remarks.
func (n *Notes) Warnings() []string {
	all := slices.Clone(n.warnings)
	for _, message := range n.remarks {
		betas := slices.Compact(slices.Sorted(slices.Values(n.betas[message])))
		where := fmt.Sprintf("β = %.6g", betas[0])
		if len(betas) > 1 {
			where = fmt.Sprintf("%d values of β from %.6g to %.6g", len(betas), betas[0], betas[len(betas)-1])
		}
		all = append(all, fmt.Sprintf("at %s, %s", where, message))
	}
	return all
}

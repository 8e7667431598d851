package block

// LightTails is embedded by the test matrices whose probes are independent and dense.
type LightTails struct{}

func (LightTails) lightTails() {}

// HasLightTails reports whether the scatter of a test matrix's probes is known to give a sound error bar.
func HasLightTails(omega Shaped) bool {
	_, known := omega.(interface{ lightTails() })
	return known
}

//go:build !linux

package launch

func superviseIfLimited() {}

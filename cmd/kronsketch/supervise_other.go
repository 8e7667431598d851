//go:build !linux

package main

func superviseIfLimited() {}

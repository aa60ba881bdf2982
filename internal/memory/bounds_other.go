//go:build !linux && !darwin

package memory

func bounds(h heap) []bound { return []bound{{source: ramSource, limit: unknownRAM, used: h.held}} }

package ingest

import (
	"etd/internal/geo/grid"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// These name the types in this package's signatures, for programs outside the module.
type (
	// Domain is a rectangle of cells on the 0.05 degree grid. store.NewDomain makes one.
	Domain = grid.Domain
	// Source is one version of an input file.
	Source = decoded.Source
	// Piece is what one source holds for one UTC date.
	Piece = decoded.Piece
	// Stamp names one layer of a piece: a quantity at a time.
	Stamp = decoded.Stamp
	// Quantity names what a layer holds, such as "lst".
	Quantity = product.Quantity
	// Report is what a source turned out to hold, or why it was rejected.
	Report = catalog.Report
)

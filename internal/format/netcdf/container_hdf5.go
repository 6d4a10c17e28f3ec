package netcdf

import (
	"io"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"etd/internal/format/array"
	"etd/internal/format/hdf5"
)

// How NetCDF-4 maps onto HDF5. Each dimension is a dataset marked as a dimension scale. If it has no coordinate
// variable its NAME says so, and a variable that has its name without being its coordinate gets a prefix.
const (
	scaleClass    = "DIMENSION_SCALE"
	bareDimension = "This is a netCDF dimension but not a netCDF variable"
	clashPrefix   = "_nc4_non_coord_"
)

type hdf5Container struct {
	file    *hdf5.File
	members []hdf5.Link

	surveyed atomic.Pointer[contents]
}

type contents struct {
	datasets  []hdf5.Member
	variables []string
	hasScales bool
}

func openHDF5(r io.ReaderAt, size int64) (container, error) {
	file, err := hdf5.Open(r, size)
	if err != nil {
		return nil, err
	}
	members, err := file.Root().Links()
	return &hdf5Container{file: file, members: members}, err
}

func (c *hdf5Container) attributes() (Attributes, error) {
	list, err := c.file.Root().Attributes()
	return Attributes{list}, err
}

func (c *hdf5Container) format() string {
	if globals, _ := c.attributes(); globals.find("_NCProperties") != nil || c.survey().hasScales {
		return "NetCDF-4"
	}
	return "HDF5"
}

func (c *hdf5Container) names() []string { return slices.Clone(c.survey().variables) }

// survey opens each member of the root group, once, to tell variables from groups and bare dimensions.
func (c *hdf5Container) survey() *contents {
	if known := c.surveyed.Load(); known != nil {
		return known
	}
	found := &contents{datasets: c.file.Datasets(c.members), variables: make([]string, 0, len(c.members))}
	for _, m := range found.datasets {
		attributes := Attributes{m.Attributes}
		found.hasScales = found.hasScales || attributes.isScale()
		if !attributes.isBareDimension() {
			found.variables = append(found.variables, strings.TrimPrefix(m.Name, clashPrefix))
		}
	}
	c.surveyed.Store(found)
	return found
}

func (a Attributes) isScale() bool { return a.Text("CLASS") == scaleClass }

func (a Attributes) isBareDimension() bool { return strings.HasPrefix(a.Text("NAME"), bareDimension) }

func (c *hdf5Container) variable(name string) (*Variable, error) {
	v, err := c.dataset(name)
	if v == nil && err == nil || v != nil && v.attributes.isBareDimension() {
		group, base := path.Split(name)
		v, err = c.dataset(group + clashPrefix + base)
	}
	if v != nil {
		v.Name = name
	} else if known := c.surveyed.Load(); err == nil && known != nil && slices.Contains(known.variables, name) {
		err = array.Damaged("it is listed but cannot be opened") // callers count on finding what Names gave them
	}
	return v, err
}

func (c *hdf5Container) dataset(name string) (*Variable, error) {
	v, o := new(Variable), (*hdf5.Object)(nil)
	if known := c.surveyed.Load(); known != nil {
		if i := slices.IndexFunc(known.datasets, func(m hdf5.Member) bool { return m.Name == name }); i >= 0 {
			o, v.attributes.list = known.datasets[i].Object, known.datasets[i].Attributes
		}
	}
	if o == nil {
		var err error
		o, err = c.file.Follow(c.members, name)
		if o == nil || !o.IsDataset() {
			return nil, err
		}
		v.attributes.list, v.attributesErr = o.Attributes()
	}
	d, err := o.Dataset()
	if err != nil {
		return nil, err
	}
	v.Shape, v.Type, v.dataset = d.Shape, d.Type, d
	v.dimensions = func() ([]string, error) { return c.dimensions(v, o) }
	return v, nil
}

// dimensions finds the names of a variable's dimension scales, in its own group and those above.
func (c *hdf5Container) dimensions(v *Variable, o *hdf5.Object) ([]string, error) {
	scales, err := o.Scales(len(v.Shape))
	if err != nil {
		return nil, err
	}
	names := make([]string, len(v.Shape))
	if len(names) > 0 && v.attributes.isScale() {
		names[0] = path.Base(v.Name)
	}
	members := c.members
	for _, step := range strings.Split(strings.Trim(v.Name, "/"), "/") {
		for _, link := range members {
			for i, address := range scales {
				if address != 0 && address == link.Address && names[i] == "" {
					names[i] = link.Name
				}
			}
		}
		group, err := c.file.Follow(members, step)
		if group == nil {
			return names, err
		}
		members, err = group.Links()
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

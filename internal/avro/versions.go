package avro

// Version is one of a series of schemas, each of which extends the one before.
type Version struct {
	*Type
	Source  string // as it is published
	Compact string // its Logical form
	Start   string // of a value in single-object encoding
}

// Versions is such a series, oldest first.
type Versions []Version

// MustParseVersions is for muster's own schemas, which are known to be sound.
func MustParseVersions(sources []string) (all Versions) {
	for _, source := range sources {
		t, err := Parse(source)
		if err != nil {
			panic(err)
		}
		all = append(all, Version{t, source, t.Text(Logical), t.Header(Canonical)})
	}
	return all
}

// Newest gives the last version.
func (all Versions) Newest() *Version { return &all[len(all)-1] }

// Split finds the version of a value that muster has written in single-object encoding, counting from 0, and gives what follows the header.
func (all Versions) Split(value []byte) (version int, body []byte) {
	for version < len(all)-1 && string(value[:len(all[version].Start)]) != all[version].Start {
		version++
	}
	return version, value[len(all[version].Start):]
}

// AppendAsNewest appends the body of such a value, as the newest version has it.
func (all Versions) AppendAsNewest(b, value []byte) ([]byte, error) {
	version, body := all.Split(value)
	if version == len(all)-1 {
		return append(b, body...), nil
	}
	return Convert(b, body, all[version].Type, all.Newest().Type)
}

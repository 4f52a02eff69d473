package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/fields"
)

// avroCodecs writes a reader and a writer for each version, and the two methods that choose between them.
func (s *source) avroCodecs(versions []version) {
	older, newest := versions[:len(versions)-1], versions[len(versions)-1]
	s.line("// writeAvro uses the oldest schema that can hold the %s.\nfunc (%s) writeAvro(w *avroWriter) {", s.table.Noun, s.receiver)
	write := func(v version) {
		s.line("w.header(%sVersions[%d])\n%s.writeVersion%d(w)", s.table.Noun, v.number-1, s.self, v.number)
	}
	for _, v := range older {
		s.when(fmt.Sprintf("!%s.outgrowsVersion%d()", s.self, v.number), func() { write(v); s.line("return") })
	}
	write(newest)
	s.line("}\n\nfunc (%s) readAvro(r *avroReader, version int) {\nswitch version {", s.receiver)
	for _, v := range versions {
		s.line("case %d:\nsetText(&%s.Type, r.typeOf(%s, %s))\n%[2]s.readVersion%[1]d(r)",
			v.number, s.self, s.member(s.table.Fields[0]).row, s.symbols(v, v.record.Fields[0].Type))
	}
	s.line("}\n}\n")
	for _, v := range versions {
		if v != newest {
			s.method(fmt.Sprintf("outgrowsVersion%d() bool", v.number), reading, func(members []member) {
				s.outgrows(v.record, members)
				s.line("return false")
			})
		}
		s.method(fmt.Sprintf("writeVersion%d(w *avroWriter)", v.number), reading, func(members []member) {
			s.writeAvro(v, v.record.Fields, members)
		})
		s.method(fmt.Sprintf("readVersion%d(r *avroReader)", v.number), filling, func(members []member) {
			s.readAvro(v, v.record.Fields[1:], members)
		})
	}
}

// symbols names a variable that lists an enum's symbols, with a blank for its default.
func (s *source) symbols(v version, enum *avro.Type) string {
	name := fmt.Sprintf("%s%sSymbols%d", s.table.Noun, enum.Name[strings.LastIndexByte(enum.Name, '.')+1:], v.number)
	symbols := slices.Clone(enum.Symbols)
	if i := slices.Index(symbols, enum.Fallback); i >= 0 {
		symbols[i] = ""
	}
	if declaration := fmt.Sprintf("var %s = %#v", name, symbols); !slices.Contains(s.enums, declaration) {
		s.enums = append(s.enums, declaration)
	}
	return name
}

// outgrows writes a test for each thing that the record can have and this version cannot.
func (s *source) outgrows(record *avro.Type, members []member) {
	yes := func() { s.line("return true") }
	for _, m := range members {
		line := lineOf(record, m.Columns()[0])
		if line < 0 {
			s.when(m.isSet(), yes)
			continue
		}
		spelt, _ := record.Fields[line].Type.OrNull()
		for _, choice := range m.Choices {
			if !slices.Contains(spelt.Symbols, choice) {
				s.when(fmt.Sprintf("%s == %q", m.path, choice), yes)
			}
		}
		if m.Kind == fields.Records {
			s.line("for i := range %s {\nitem := &%[1]s[i]\n_ = item", m.path)
			s.outgrows(spelt.Items, m.items())
			s.line("}")
		}
	}
}

// inOrder visits the members in the order of the schema's lines. It passes each run of other types' lines to skip.
func inOrder(lines []avro.Field, members []member, visit func(m member, spelt *avro.Type, nullable bool), skip func(names []string)) {
	var others []string
	flush := func() {
		if len(others) > 0 {
			skip(others)
		}
		others = nil
	}
	for len(lines) > 0 {
		i := slices.IndexFunc(members, func(m member) bool { return m.Columns()[0] == lines[0].Name })
		if i < 0 {
			others, lines = append(others, lines[0].Name), lines[1:]
			continue
		}
		flush()
		spelt, nullable := lines[0].Type.OrNull()
		visit(members[i], spelt, nullable)
		lines = lines[len(members[i].Columns()):]
	}
	flush()
}

func (s *source) writeAvro(v version, lines []avro.Field, members []member) {
	inOrder(lines, members, func(m member, spelt *avro.Type, nullable bool) {
		condition := "true"
		if nullable && m.Kind != fields.Place {
			condition = "w.branch(" + m.isSet() + ")"
		}
		s.when(condition, func() {
			switch m.Kind {
			case fields.Choice:
				s.line("w.choice(%s, %s)", s.symbols(v, spelt), m.value())
			case fields.Records:
				s.line("w.block(len(%s))\nfor i := range %[1]s {\nitem := &%[1]s[i]", m.path)
				s.writeAvro(v, spelt.Items.Fields, m.items())
				s.line("}\nw.nothing(1)")
			default:
				s.line("w.%s(%s)", m.method(), m.value())
			}
		})
	}, func(names []string) { s.line("w.nothing(%d)", len(names)) })
}

func (s *source) readAvro(v version, lines []avro.Field, members []member) {
	inOrder(lines, members, func(m member, spelt *avro.Type, nullable bool) {
		condition := "true"
		if m.Kind.IsList() {
			condition = "r.has(" + m.row + ")"
		} else if nullable && m.Kind != fields.Place {
			condition = "r.has(" + m.row + ") && r.branch()"
		}
		s.when(condition, func() {
			switch {
			case m.Kind == fields.Choice:
				s.line("%s", m.assign(fmt.Sprintf("r.choice(%s, %s)", m.row, s.symbols(v, spelt))))
			case m.Kind == fields.Records:
				s.line("for item := range avroItems(r, %s, &%s) {", m.row, m.path)
				s.readAvro(v, spelt.Items.Fields, m.items())
				s.line("}")
			case m.Kind.IsList() || m.Kind == fields.Place || m.Kind == fields.Money:
				s.line("%s", m.assign(fmt.Sprintf("r.%s(%s)", m.method(), m.row)))
			default:
				s.line("%s", m.assign("r."+m.method()+"()"))
			}
		})
	}, func(names []string) {
		// Later versions only add lines, so a line has the same number in all that have it.
		first := lineOf(v.record, names[0])
		s.line("r.others(%sColumns[%d:%d])", s.table.Noun, first, first+len(names))
	})
}

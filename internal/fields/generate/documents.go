package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
)

// manualTable matches a table of the manual, after the comment that says whose fields it has.
var manualTable = regexp.MustCompile(`(?m)^(<!-- fields of (\w+), written by make docs -->\n\n)(\|.*\n)*`)

// rewriteManual renews the tables, and requires every field to be in one of them or in the text.
func rewriteManual(page string) (string, error) {
	page = manualTable.ReplaceAllStringFunc(page, func(old string) string {
		parts := manualTable.FindStringSubmatch(old)
		if parts[2] == "decisions" {
			return parts[1] + decisionTable()
		}
		return parts[1] + eventTable(parts[2])
	})
	for _, row := range fields.Events.Fields {
		for _, name := range slices.Concat(row.Columns(), row.Choices) {
			if !strings.Contains(page, "`"+name+"`") {
				return "", fmt.Errorf("it does not mention `%s`", name)
			}
		}
	}
	return page, nil
}

func eventTable(typeName string) string {
	table := "| field | meaning | if absent |\n|---|---|---|\n"
	var add func(prefix string, rows []fields.Field)
	add = func(prefix string, rows []fields.Field) {
		for _, row := range rows {
			if row.Required {
				row.Absent = "required"
			}
			table += fmt.Sprintf("| %s | %s | %s |\n", spelling(prefix, &row), meaning(&row), row.Absent)
			add(prefix+row.Name+"[].", row.Items)
		}
	}
	add("", slices.DeleteFunc(fields.Events.Of(typeName), func(row fields.Field) bool { return row.Of == "" }))
	return table
}

func decisionTable() string {
	table := "| field | meaning |\n|---|---|\n"
	var add func(prefix string, rows []fields.Field)
	add = func(prefix string, rows []fields.Field) {
		for _, row := range rows {
			table += fmt.Sprintf("| %s | %s |\n", spelling(prefix, &row), meaningByType(&row))
			add(prefix+row.Name+"[].", row.Items)
		}
	}
	add("", fields.Decisions.Fields)
	return table
}

func spelling(prefix string, row *fields.Field) string {
	if c := row.Columns(); row.Kind == fields.Place {
		return fmt.Sprintf("`%s%s`, `%s` or `%s`, `%s`", prefix, c[0], c[1], c[2], c[3])
	}
	return "`" + prefix + row.Name + "`"
}

func meaning(row *fields.Field) string {
	if row.Kind == fields.Choice {
		return row.Doc + ": " + quotedList(row.Choices)
	}
	return row.Doc
}

// meaningByType also says which types have the field, unless all do.
func meaningByType(row *fields.Field) string {
	if row.Of == "" {
		return meaning(row)
	}
	return "in " + quotedList(strings.Fields(row.Of)) + ": " + meaning(row)
}

// quotedList gives "`a`, `b` or `c`".
func quotedList(names []string) string {
	last := "`" + names[len(names)-1] + "`"
	if len(names) == 1 {
		return last
	}
	return "`" + strings.Join(names[:len(names)-1], "`, `") + "` or " + last
}

// rewriteOpenAPI renews the schemas Event and Decision, and leaves the rest of the document as it is written.
func rewriteOpenAPI(document string) (string, error) {
	const indent = "      "
	for _, table := range []*fields.Table{&fields.Events, &fields.Decisions} {
		start := "\n" + indent + `"` + title(table.Noun) + `": {` + "\n"
		before, rest, _ := strings.Cut(document, start)
		_, after, found := strings.Cut(rest, "\n"+indent+"}")
		if !found {
			return "", fmt.Errorf("it has no schema %s", title(table.Noun))
		}
		about := "Written by make docs. docs/events.md gives the limits. A null field is absent."
		document = before + start + indent + `  "description": ` + jsonText(about) + ",\n" +
			openAPIObject(table.Fields, table == &fields.Events, indent+"  ") + "\n" + indent + "}" + after
	}
	return document, nil
}

// openAPIObject gives the members of an object's schema. An input takes times as numbers too, and no unknown field.
func openAPIObject(rows []fields.Field, isInput bool, indent string) string {
	var required, properties, done []string
	for _, row := range rows {
		if slices.Contains(done, row.Name) {
			continue
		}
		if done = append(done, row.Name); row.Required && row.Of == "" && row.Absent == "" && row.Kind != fields.Place {
			required = append(required, jsonText(row.Name))
		}
		for _, column := range row.Columns() {
			properties = append(properties, fmt.Sprintf(`%s  %q: {"description": %s, %s}`,
				indent, column, jsonText(description(rows, &row, column, isInput)), openAPIType(&row, isInput, indent+"  ")))
		}
	}
	object := indent + `"type": "object",` + "\n"
	if len(required) > 0 {
		object += indent + `"required": [` + strings.Join(required, ", ") + "],\n"
	}
	if isInput {
		object += indent + `"additionalProperties": false,` + "\n"
	}
	return object + indent + `"properties": {` + "\n" + strings.Join(properties, ",\n") + "\n" + indent + "}"
}

func openAPIType(row *fields.Field, isInput bool, indent string) string {
	spelt := kinds[row.Kind].openAPI
	switch {
	case row.Kind == fields.Time && isInput:
		return `"oneOf": [{"type": "string"}, {"type": "number"}]`
	case row.Kind == fields.Choice:
		return spelt + `, "enum": ["` + strings.Join(row.Choices, `", "`) + `"]`
	case row.Kind == fields.Records:
		return spelt + `, "items": {` + "\n" + openAPIObject(row.Items, isInput, indent+"  ") + "\n" + indent + "}"
	}
	return spelt
}

var units = map[string]string{"lat": "Latitude in WGS 84 degrees.", "lon": "Longitude in WGS 84 degrees.", "x": "Km on a plane.", "y": "Km on a plane."}

// description gives a column's meaning for each type that has it, and its unit.
func description(rows []fields.Field, of *fields.Field, column string, isInput bool) string {
	var sentences []string
	for _, row := range rows {
		if row.Name != of.Name {
			continue
		}
		if sentences = append(sentences, title(meaningByType(&row))+"."); row.Absent != "" {
			sentences = append(sentences, "If absent: "+row.Absent+".")
		}
	}
	if of.Kind == fields.Place {
		sentences = append(sentences, units[strings.TrimPrefix(column, of.Prefix())])
	} else if of.Kind == fields.Time && isInput {
		sentences = append(sentences, "RFC 3339, or Unix milliseconds (below 10^11, seconds).")
	}
	return strings.Join(sentences, " ")
}

func jsonText(text string) string {
	quoted, _ := json.Marshal(text) // text cannot fail
	return string(quoted)
}

package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const referenceMark = "<!-- The rest is written from the help by: make docs -->\n"

func TestReferenceMatchesTheCommands(t *testing.T) {
	commands, workloads := references(rootCommand())
	for name, want := range map[string]string{"commands.md": commands, "workloads.md": workloads} {
		path := filepath.Join(repoRoot, "docs", name)
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		head, got, _ := strings.Cut(string(page), referenceMark)
		if os.Getenv("UPDATE") != "" {
			if err := os.WriteFile(path, []byte(head+referenceMark+want), 0o600); err != nil {
				t.Fatal(err)
			}
		} else if got != want {
			t.Errorf("docs/%s differs from the help; run make docs", name)
		}
	}
}

// references lists every command with its flags, and apart from them the
// workloads of generate. Flags that several commands have as a group come once.
func references(root *cobra.Command) (commands, workloads string) {
	var listed []*cobra.Command
	users := map[string][]string{} // by a flag's row
	walk(root, func(cmd *cobra.Command) {
		name := strings.TrimPrefix(cmd.CommandPath(), "muster ")
		if cmd != root && !cmd.Hidden && !strings.HasPrefix(name, "completion") {
			listed = append(listed, cmd)
			for _, row := range flagRows(cmd) {
				users[row] = append(users[row], name)
			}
		}
	})
	groups := sharedGroups(listed, users)

	var index, top, nested strings.Builder
	for _, cmd := range listed {
		if cmd.Parent() != root {
			describeCommand(&nested, cmd, groups)
			continue
		}
		fmt.Fprintf(&index, "| [`%[1]s`](#muster-%[1]s) | %[2]s |\n", cmd.Name(), cmd.Short)
		describeCommand(&top, cmd, groups)
		if cmd.HasSubCommands() {
			top.WriteString("\nSee [workloads](workloads.md).\n")
		}
	}
	top.WriteString("\n## Shared flags\n")
	for _, g := range groups {
		fmt.Fprintf(&top, "\n### %s\n\nFor `%s`.\n%s", g.title, strings.Join(users[g.rows[0]], "`, `"), flagTable(g.rows))
	}
	return "\n## Commands\n\n| command | does |\n|---|---|\n" + index.String() + top.String(), "\n## Parameters\n" + nested.String()
}

type flagGroup struct {
	title string
	rows  []string
}

// sharedGroups finds, for each titled flag, the flags that always come with it.
func sharedGroups(commands []*cobra.Command, users map[string][]string) []flagGroup {
	var groups []flagGroup
	for _, known := range [][2]string{{"Market settings", "hold"}, {"Reading files", "tz"}, {"Reaching Kafka", "kafka-tls"}} {
		i := slices.IndexFunc(commands, func(cmd *cobra.Command) bool { return cmd.Flag(known[1]) != nil })
		with := users[flagRow(commands[i].Flag(known[1]))]
		rows := slices.DeleteFunc(flagRows(commands[i]), func(row string) bool {
			return slices.ContainsFunc(with, func(name string) bool { return !slices.Contains(users[row], name) })
		})
		groups = append(groups, flagGroup{known[0], rows})
	}
	return groups
}

func describeCommand(b *strings.Builder, cmd *cobra.Command, groups []flagGroup) {
	about := strings.TrimSuffix(cmd.Long, algorithmHelp())
	if about == "" {
		about = cmd.Short + "."
	}
	fmt.Fprintf(b, "\n### %s\n\n%s\n", cmd.CommandPath(), about)
	if cmd.Example != "" {
		fmt.Fprintf(b, "\n```sh%s\n```\n", strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n"))
	}
	rows := flagRows(cmd)
	var links []string
	for _, g := range groups {
		if slices.Contains(rows, g.rows[0]) {
			rows = slices.DeleteFunc(rows, func(row string) bool { return slices.Contains(g.rows, row) })
			links = append(links, fmt.Sprintf("[%s](commands.md#%s)", g.title, strings.ReplaceAll(strings.ToLower(g.title), " ", "-")))
		}
	}
	b.WriteString(flagTable(rows))
	if links != nil {
		fmt.Fprintf(b, "\nAlso: %s.\n", strings.Join(links, ", "))
	}
}

func flagTable(rows []string) string {
	if len(rows) == 0 {
		return ""
	}
	return "\n| flag | meaning | default |\n|---|---|---|\n" + strings.Join(rows, "")
}

func flagRows(cmd *cobra.Command) (rows []string) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden && flag.Name != "help" && flag.Name != configFlag {
			rows = append(rows, flagRow(flag))
		}
	})
	return rows
}

func flagRow(flag *pflag.Flag) string {
	value, usage := pflag.UnquoteUsage(flag)
	usage, fallback, described := strings.Cut(strings.ReplaceAll(usage, "|", `\|`), " (default")
	switch {
	case described:
		fallback = strings.TrimSuffix(strings.TrimLeft(fallback, ": "), ")")
	case !slices.Contains([]string{"", "false", "[]"}, flag.DefValue):
		fallback = "`" + strings.Trim(flag.DefValue, "[]") + "`"
	}
	return fmt.Sprintf("| `%s` | %s | %s |\n", strings.TrimSpace("--"+flag.Name+" "+strings.ToUpper(value)), usage, fallback)
}

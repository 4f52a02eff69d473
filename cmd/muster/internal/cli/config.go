package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"
)

const (
	configFlag       = "config"
	maxConfigBytes   = 1 << 20
	secretAnnotation = "muster_secret"
	localAnnotation  = "muster_command_line_only"
)

// markSecret keeps the values of the named flags out of every message.
func markSecret(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		cobra.CheckErr(flags.SetAnnotation(name, secretAnnotation, []string{"true"}))
	}
}

func isSecret(flag *pflag.Flag) bool { return flag.Annotations[secretAnnotation] != nil }

// markCommandLineOnly keeps variables and the config file from filling flag.
func markCommandLineOnly(flag *pflag.Flag) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[localAnnotation] = []string{"true"}
}

// configEntry is what a variable or a key of the config file says of one flag.
type configEntry struct {
	place  string // for messages
	values []string
}

// applyConfig fills the flags that the command line left out: from MUSTER_*
// variables, then from the config file. A flag filled so counts as Changed. The
// help's defaults are fixed before this, so it never shows a secret.
func applyConfig(cmd *cobra.Command) error {
	flags := cmd.Flags()
	path, _ := flags.GetString(configFlag)
	if !flags.Changed(configFlag) {
		path = os.Getenv(variableName(configFlag))
	}
	file, err := readConfig(path, configKeys(cmd.Root()))
	flags.VisitAll(func(flag *pflag.Flag) {
		if err != nil || flag.Changed || !configurable(flag) {
			return
		}
		entry := file[flag.Name]
		if value := os.Getenv(variableName(flag.Name)); value != "" {
			entry = configEntry{variableName(flag.Name), []string{value}}
		}
		err = entry.apply(flags, flag)
	})
	return err
}

func (e configEntry) apply(flags *pflag.FlagSet, flag *pflag.Flag) error {
	values := e.values
	if _, repeatable := flag.Value.(pflag.SliceValue); !repeatable && len(values) > 1 {
		values = []string{strings.Join(values, ",")}
	}
	for _, value := range values {
		if invalid, ok := errors.AsType[*pflag.InvalidValueError](flags.Set(flag.Name, value)); ok {
			return usagef("%s: %w", e.place, explainValueError(invalid))
		}
	}
	return nil
}

func variableName(flag string) string {
	return "MUSTER_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

func configurable(flag *pflag.Flag) bool {
	return flag.Name != configFlag && flag.Name != "help" && flag.Name != "version" &&
		flag.Annotations[localAnnotation] == nil
}

// configKeys lists the flags of every command, since one file serves them all.
func configKeys(root *cobra.Command) []string {
	var keys []string
	walk(root, func(cmd *cobra.Command) {
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if configurable(flag) {
				keys = append(keys, flag.Name)
			}
		})
	})
	slices.Sort(keys)
	return slices.Compact(keys)
}

func readConfig(path string, keys []string) (map[string]configEntry, error) {
	entries := map[string]configEntry{}
	if path == "" {
		return entries, nil
	}
	pairs, err := readYAMLMap(path)
	if err != nil {
		return nil, usagef("config file: %w", err)
	}
	for pair := range slices.Chunk(pairs, 2) {
		key := strings.ReplaceAll(pair[0].Value, "_", "-")
		place := fmt.Sprintf("%s:%d", path, pair[0].Line)
		if !slices.Contains(keys, key) {
			return nil, usagef("%s: unknown key %q%s", place, leadingWord.FindString(pair[0].Value), didYouMean(key, keys))
		}
		if _, twice := entries[key]; twice {
			return nil, usagef("%s: %s is set twice", place, key)
		}
		values, ok := scalars(pair[1])
		if !ok {
			return nil, usagef("%s: %s takes a value or a list of values", place, key)
		}
		entries[key] = configEntry{place + ": " + key, values}
	}
	return entries, nil
}

// A slip of punctuation can make a secret part of a key or of a YAML error.
var (
	leadingWord = regexp.MustCompile(`^[\pL\pN_.-]*`)
	quotedWord  = regexp.MustCompile(` '.{2,}'`)
)

// readYAMLMap gives the keys and values of the file's one mapping, in turn.
func readYAMLMap(path string) ([]*yaml.Node, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, maxConfigBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxConfigBytes {
		return nil, fmt.Errorf("%s is larger than %d bytes", path, maxConfigBytes)
	}
	var doc yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(string(text)))
	switch err := decoder.Decode(&doc); {
	case errors.Is(err, io.EOF):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("%s: %s", path, quotedWord.ReplaceAllString(strings.TrimPrefix(err.Error(), "yaml: "), ""))
	case doc.Content[0].Tag == "!!null":
		return nil, nil
	case doc.Content[0].Kind != yaml.MappingNode || !errors.Is(decoder.Decode(new(yaml.Node)), io.EOF):
		return nil, fmt.Errorf(`%s: want one document of "key: value" lines`, path)
	}
	return doc.Content[0].Content, nil
}

// scalars gives a value or a list of values as they were written, so that 007
// stays 007.
func scalars(node *yaml.Node) (values []string, ok bool) {
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	for _, item := range items {
		if item.Kind == yaml.AliasNode {
			item = item.Alias
		}
		if item.Kind != yaml.ScalarNode {
			return nil, false
		}
		if item.Tag != "!!null" {
			values = append(values, item.Value)
		}
	}
	return values, true
}

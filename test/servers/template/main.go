// Runs templates through Go's own text/template. It reads {"data", "templates"}, and prints a result for each.
package main

import (
	"encoding/json"
	"log"
	"os"
	"strings"
	"text/template"
)

type UID string

type Source struct{ Path string }

type Container struct {
	Name string
	Port int32
	Args []string
	Source
}

type Meta struct {
	Name   string
	UID    UID
	Labels map[string]string
}

func (m *Meta) GetName() string { return m.Name }

type Data struct {
	Text, Empty  string
	Count        int64
	Yes, No      bool
	Meta, NoMeta *Meta
	Containers   []Container
	None         []string
	NoLabels     map[string]string
	Grace, Unset *int64
	Class        *string
}

type Result struct {
	Fault string `json:"fault,omitempty"`
	Text  []byte `json:"text"`
}

func run(source string, data *Data) Result {
	parsed, err := template.New("root").Parse(source)
	if err != nil {
		return Result{Fault: "parse"}
	}
	var text strings.Builder
	if parsed.Execute(&text, data) != nil {
		return Result{Fault: "execute"}
	}
	return Result{Text: []byte(text.String())}
}

func main() {
	var input struct {
		Data      Data
		Templates []string
	}
	if err := json.NewDecoder(os.Stdin).Decode(&input); err != nil {
		log.Fatal(err)
	}
	var results []Result
	for _, source := range input.Templates {
		results = append(results, run(source, &input.Data))
	}
	if err := json.NewEncoder(os.Stdout).Encode(results); err != nil {
		log.Fatal(err)
	}
}

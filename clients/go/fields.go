package ziq

import (
	"reflect"
	"regexp"
	"strings"
)

var wordEnds = regexp.MustCompile(`([a-z\d])([A-Z])|([A-Z])([A-Z][a-z]{2})`)

// tagOf reads `ziq:"name,omitempty"`.
func tagOf(field reflect.StructField) (name string, omitEmpty bool) {
	return strings.CutSuffix(field.Tag.Get("ziq"), ",omitempty")
}

// fieldsOf gives the members that a struct stands for.
func fieldsOf(value reflect.Value) map[string]reflect.Value {
	members := map[string]reflect.Value{}
	for _, field := range reflect.VisibleFields(value.Type()) {
		name, omitEmpty := tagOf(field)
		own, err := value.FieldByIndexErr(field.Index)
		if err != nil || !field.IsExported() || name == "-" || name == "" && lendsFields(field) {
			continue
		}
		if name == "" {
			name = strings.ToLower(wordEnds.ReplaceAllString(field.Name, "$1${3}_$2$4"))
		}
		// A new entity has no id yet.
		if !own.IsZero() || !omitEmpty && name != "id" {
			members[name] = own
		}
	}
	return members
}

func lendsFields(field reflect.StructField) bool {
	inner := field.Type
	if inner.Kind() == reflect.Pointer {
		inner = inner.Elem()
	}
	return field.Anonymous && inner.Kind() == reflect.Struct
}

# stagewise_unit(TARGET UNIT SOURCE...) compiles the sources as part of the file build/units/UNIT, which
# includes all that have been given for it. A compiler then parses the standard library and Thrust once,
# not once for each small file. Names in anonymous namespaces must differ within a unit.
function(stagewise_unit target unit)
  string(MAKE_C_IDENTIFIER UNIT_${unit} sources)
  get_target_property(known ${target} ${sources})
  if(NOT known)
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/units/${unit}
      CONTENT "#include \"$<JOIN:$<TARGET_PROPERTY:${target},${sources}>,\"\n#include \">\"\n")
    target_sources(${target} PRIVATE ${PROJECT_BINARY_DIR}/units/${unit})
    set_source_files_properties(${PROJECT_BINARY_DIR}/units/${unit} TARGET_DIRECTORY ${target} PROPERTIES GENERATED TRUE)
  endif()
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  set_property(TARGET ${target} APPEND PROPERTY ${sources} ${ARGN})
endfunction()

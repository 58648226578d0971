# The libraries for ZIP, XML and Unicode, as the targets stagewise_minizip, stagewise_pugixml and
# stagewise_utf8proc. A portable build takes them from source, so that it needs no shared ones.

# stagewise_small_library(NAME HEADER ARCHIVE SHA256 FOLDER SOURCE...), with the sources in that folder of the archive.
macro(stagewise_small_library name header archive sha256 folder)
  if(NOT STAGEWISE_PORTABLE)
    find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${name})
    find_library(${name}_LIBRARY ${name})
  endif()
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    add_library(stagewise_${name} INTERFACE)
    target_include_directories(stagewise_${name} SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
    list(APPEND STAGEWISE_HOST_LIBRARIES ${${name}_LIBRARY})
  else()
    stagewise_fetch(${name} ${archive} ${sha256})
    enable_language(C)
    set(sources ${ARGN})
    list(TRANSFORM sources PREPEND ${fetched_source}/${folder}/)
    add_library(stagewise_${name} STATIC EXCLUDE_FROM_ALL ${sources})
    set_target_properties(stagewise_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF C_VISIBILITY_PRESET hidden)
    target_include_directories(stagewise_${name} SYSTEM PUBLIC ${fetched_source}/${folder})
    target_compile_options(stagewise_${name} PRIVATE -w)
    target_link_libraries(stagewise_${name} PRIVATE ZLIB::ZLIB)
    list(APPEND STAGEWISE_FETCHED_OBJECTS $<TARGET_OBJECTS:stagewise_${name}>)
    list(APPEND STAGEWISE_HOST_LIBRARIES $<BUILD_INTERFACE:stagewise_${name}>)
  endif()
endmacro()

stagewise_small_library(minizip mztools.h ${STAGEWISE_ZLIB_ARCHIVE} contrib/minizip unzip.c ioapi.c)
stagewise_small_library(pugixml pugixml.hpp p/pugixml/pugixml_1.14.orig.tar.gz
  610f98375424b5614754a6f34a491adbddaaec074e9044577d965160ec103d2e src pugixml.cpp)
stagewise_small_library(utf8proc utf8proc.h u/utf8proc/utf8proc_2.9.0.orig.tar.gz
  18c1626e9fc5a2e192311e36b3010bfc698078f692888940f1fa150547abb0c1 . utf8proc.c)

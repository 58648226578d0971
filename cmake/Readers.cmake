# The libraries for ZIP, XML, Unicode and the encoding of text, as the targets stagewise_zip, stagewise_pugixml,
# stagewise_utf8proc and stagewise_magic. A portable build takes them from source, so that it needs no shared ones.

# stagewise_small_library(NAME HEADER ARCHIVE SHA256). If it is missing, stagewise_build_NAME makes the static library NAME
# from the archive's sources.
macro(stagewise_small_library name header archive sha256)
  if(NOT STAGEWISE_PORTABLE)
    find_path(${name}_INCLUDE_DIR ${header})
    find_library(${name}_LIBRARY ${name})
  endif()
  add_library(stagewise_${name} INTERFACE)
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    target_include_directories(stagewise_${name} SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
    list(APPEND STAGEWISE_HOST_LIBRARIES ${${name}_LIBRARY})
  else()
    stagewise_fetch(${name} ${archive} ${sha256})
    enable_language(C)
    cmake_language(CALL stagewise_build_${name})
    set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF C_VISIBILITY_PRESET hidden)
    target_compile_options(${name} PRIVATE -w)
    target_include_directories(stagewise_${name} SYSTEM INTERFACE $<TARGET_PROPERTY:${name},INTERFACE_INCLUDE_DIRECTORIES>)
    list(APPEND STAGEWISE_FETCHED_OBJECTS $<TARGET_OBJECTS:${name}>)
    list(APPEND STAGEWISE_HOST_LIBRARIES $<BUILD_INTERFACE:${name}>)
  endif()
endmacro()

function(stagewise_compile name folder)
  list(TRANSFORM ARGN PREPEND ${fetched_source}/${folder}/)
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${ARGN})
  target_include_directories(${name} SYSTEM PUBLIC ${fetched_source}/${folder})
endfunction()

function(stagewise_build_pugixml)
  stagewise_compile(pugixml src pugixml.cpp)
endfunction()

function(stagewise_build_utf8proc)
  stagewise_compile(utf8proc . utf8proc.c)
endfunction()

function(stagewise_build_zip)
  foreach(extra ENABLE_COMMONCRYPTO ENABLE_GNUTLS ENABLE_MBEDTLS ENABLE_OPENSSL ENABLE_BZIP2 ENABLE_LZMA ENABLE_ZSTD
      BUILD_TOOLS BUILD_REGRESS BUILD_OSSFUZZ BUILD_EXAMPLES BUILD_DOC LIBZIP_DO_INSTALL)
    set(${extra} OFF)
  endforeach()
  if(NOT ZLIB_FOUND)
    get_target_property(ZLIB_INCLUDE_DIR zlib INTERFACE_INCLUDE_DIRECTORIES)
    set(ZLIB_LIBRARY zlib)
  endif()
  stagewise_build_fetched()
endfunction()

function(stagewise_build_magic)
  if(NOT EXISTS ${fetched_binary}/config.h)
    file(MAKE_DIRECTORY ${fetched_binary})
    execute_process(COMMAND ${CMAKE_COMMAND} -E env CC=${CMAKE_C_COMPILER} sh ${fetched_source}/configure --disable-zlib
      --disable-bzlib --disable-xzlib --disable-zstdlib --disable-lzlib --disable-lrziplib --disable-libseccomp
      --disable-dependency-tracking WORKING_DIRECTORY ${fetched_binary} OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
    file(READ ${fetched_source}/src/magic.h.in header)
    string(REPLACE X.YY 546 header "${header}")
    file(WRITE ${fetched_binary}/include/magic.h "${header}")
  endif()
  stagewise_compile(magic src apprentice.c apptype.c ascmagic.c buffer.c cdf.c cdf_time.c compress.c der.c encoding.c
    fmtcheck.c fsmagic.c funcs.c is_csv.c is_json.c is_simh.c is_tar.c magic.c print.c readcdf.c readelf.c softmagic.c
    strlcat.c strlcpy.c)
  set_target_properties(magic PROPERTIES INTERFACE_INCLUDE_DIRECTORIES ${fetched_binary}/include)
  target_include_directories(magic PRIVATE ${fetched_binary} ${fetched_binary}/include)
  target_compile_definitions(magic PRIVATE HAVE_CONFIG_H MAGIC="")
endfunction()

stagewise_small_library(zip zip.h libz/libzip/libzip_1.11.3.orig.tar.xz
  9509d878ba788271c8b5abca9cfde1720f075335686237b7e9a9e7210fe67c1b)
stagewise_small_library(pugixml pugixml.hpp p/pugixml/pugixml_1.14.orig.tar.gz
  610f98375424b5614754a6f34a491adbddaaec074e9044577d965160ec103d2e)
stagewise_small_library(utf8proc utf8proc.h u/utf8proc/utf8proc_2.9.0.orig.tar.gz
  18c1626e9fc5a2e192311e36b3010bfc698078f692888940f1fa150547abb0c1)
stagewise_small_library(magic magic.h f/file/file_5.46.orig.tar.gz
  c9cc77c7c560c543135edc555af609d5619dbef011997e988ce40a3d75d86088)

package dev.greenlock.internal.files;

import dev.greenlock.CertifiedKey;
import java.util.List;

/** Files that together hold a key and its chain. */
interface PairFiles {

    /** The one with the server's certificate comes first. */
    List<FileLocation> files();

    /** From the files' contents, in their order. Throws a SettingException that names the file at fault. */
    CertifiedKey parse(List<byte[]> contents);
}
